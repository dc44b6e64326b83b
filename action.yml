name: mbse-hra check
description: Fail the build if a change to a SysML model breaks a limit on human error, or another rule.

inputs:
  paths:
    description: The model's files or folders, one on each line. By default, those that the configuration names.
  config:
    description: The configuration file. By default, the nearest mbse-hra.toml or pyproject.toml.
  worksheet:
    description: A worksheet or a side file to lay over the model.
  baseline:
    description: A baseline file.
  variant:
    description: A design variant to check in place of the model itself.
  fail-on:
    description: The least severity that fails, error or warning.
  require-limit:
    description: Whether to fail if there is no limit to check, true or false.
  sarif-file:
    description: Where to write SARIF. Waived and baseline findings are left out, as GitHub would open alerts for them.
  junit-file:
    description: Where to write JUnit XML.
  arguments:
    description: Further arguments of `mbse-hra check`, one on each line, such as --tolerance=1e-5.
  working-directory:
    description: The folder to run in.
    default: .
  python-version:
    description: The Python to run with, 3.11 or newer.
    default: "3.12"

runs:
  using: composite
  steps:
    - id: python
      uses: actions/setup-python@v5
      with:
        python-version: ${{ inputs.python-version }}
        update-environment: false

    - name: Install mbse-hra
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        "$PYTHON" -I -m venv "$RUNNER_TEMP/mbse-hra"
        bin="$RUNNER_TEMP/mbse-hra/bin"
        [ -d "$bin" ] || bin="$RUNNER_TEMP/mbse-hra/Scripts"
        "$bin/python" -I -m pip install --quiet --disable-pip-version-check "$GITHUB_ACTION_PATH"

    # Inputs reach the script as variables, so that no input is ever read as shell code.
    - name: Check the model
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        HRA_PATHS: ${{ inputs.paths }}
        HRA_CONFIG: ${{ inputs.config }}
        HRA_WORKSHEET: ${{ inputs.worksheet }}
        HRA_BASELINE: ${{ inputs.baseline }}
        HRA_VARIANT: ${{ inputs.variant }}
        HRA_FAIL_ON: ${{ inputs.fail-on }}
        HRA_REQUIRE_LIMIT: ${{ inputs.require-limit }}
        HRA_SARIF: ${{ inputs.sarif-file }}
        HRA_JUNIT: ${{ inputs.junit-file }}
        HRA_ARGUMENTS: ${{ inputs.arguments }}
      run: |
        bin="$RUNNER_TEMP/mbse-hra/bin"
        [ -d "$bin" ] || bin="$RUNNER_TEMP/mbse-hra/Scripts"
        command=("$bin/mbse-hra" check --format github --sarif-open-only)
        flag() { if [ -n "$2" ]; then command+=("--$1=$2"); fi; }
        lines() { while read -r line; do if [ -n "$line" ]; then command+=("$line"); fi; done <<< "${1//$'\r'/}"; }
        flag config "$HRA_CONFIG"
        flag with "$HRA_WORKSHEET"
        flag baseline "$HRA_BASELINE"
        flag variant "$HRA_VARIANT"
        flag fail-on "$HRA_FAIL_ON"
        case "$HRA_REQUIRE_LIMIT" in
          true | True | TRUE) command+=(--require-limit) ;;
          false | False | FALSE) command+=(--no-require-limit) ;;
          ?*) echo "::error::require-limit must be true or false"; exit 2 ;;
        esac
        flag sarif "$HRA_SARIF"
        flag junit "$HRA_JUNIT"
        lines "$HRA_ARGUMENTS"
        command+=(--)
        lines "$HRA_PATHS"
        "${command[@]}"
