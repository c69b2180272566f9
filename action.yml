name: Proviso
description: Check an access policy, and show who gains and loses access in a pull request.
branding: {icon: shield, color: blue}

inputs:
  workspace:
    description: The folders or files of the policy, one a line.
    default: .
  base:
    description: >-
      The revision to compare with. Without one, the policy is only checked. For a pull request the default stands
      for the first parent of its merge commit or, if its head is checked out, for the merge base.
    default: ${{ github.event.pull_request.base.sha || github.event.merge_group.base_sha }}
  fail-on:
    description: What else fails the step, among gain, loss, change and finding, with commas between.
  max-damage-rise:
    description: Fail if a user's damage rises by more than this.
  strict:
    description: Fail on warnings too.
    default: "false"
  allow-undecided:
    description: Do not fail on what can be neither shown nor ruled out.
    default: "false"
  comment:
    description: Keep one comment on the pull request up to date. Needs the permission pull-requests write.
    default: "false"
  sarif-file:
    description: Also write the findings to this file, as SARIF.
  token:
    description: The token that writes the comment.
    default: ${{ github.token }}

outputs:
  markdown-file:
    description: The file that holds the review as Markdown.
    value: ${{ steps.review.outputs.markdown-file }}

runs:
  using: composite
  steps:
    - uses: actions/setup-go@v6
      with:
        go-version-file: ${{ github.action_path }}/go.mod
        cache: false
    - name: Build Proviso
      shell: bash
      # With cgo, Kustomize's support for Go plugins keeps the linker from dropping unused code.
      env: {CGO_ENABLED: "0"}
      run: go build -C "$GITHUB_ACTION_PATH" -buildvcs=false -o "$RUNNER_TEMP/proviso/" ./cmd/proviso
    - name: Review the access policy
      id: review
      shell: bash
      # Inputs reach the script as variables, never as part of its text.
      run: PROVISO="$RUNNER_TEMP/proviso/proviso" bash "$GITHUB_ACTION_PATH/scripts/action.sh"
      env:
        INPUT_WORKSPACE: ${{ inputs.workspace }}
        INPUT_BASE: ${{ inputs.base }}
        EXACT_BASE: ${{ inputs.base != github.event.pull_request.base.sha }}
        INPUT_FAIL_ON: ${{ inputs.fail-on }}
        INPUT_MAX_DAMAGE_RISE: ${{ inputs.max-damage-rise }}
        INPUT_STRICT: ${{ inputs.strict }}
        INPUT_ALLOW_UNDECIDED: ${{ inputs.allow-undecided }}
        INPUT_COMMENT: ${{ inputs.comment }}
        INPUT_SARIF_FILE: ${{ inputs.sarif-file }}
        PULL_REQUEST: ${{ github.event.pull_request.number }}
        PULL_REQUEST_HEAD: ${{ github.event.pull_request.head.sha }}
        GH_TOKEN: ${{ inputs.token }}
