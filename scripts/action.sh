#!/usr/bin/env bash
# The body of action.yml: annotates, writes the job's summary and the comment, and
# exits with the worst of Proviso's exit codes.
set -euo pipefail

shared=("--allow-undecided=${INPUT_ALLOW_UNDECIDED:-false}")
while IFS= read -r path; do
  if [ -n "$path" ]; then shared+=("--workspace=$path"); fi
done <<<"${INPUT_WORKSPACE:-.}"

check=(check "--strict=${INPUT_STRICT:-false}")
diff=(diff)
if [ -n "${INPUT_FAIL_ON:-}" ]; then diff+=("--fail-on=$INPUT_FAIL_ON"); fi
if [ -n "${INPUT_MAX_DAMAGE_RISE:-}" ]; then diff+=("--max-damage-rise=$INPUT_MAX_DAMAGE_RISE"); fi

work=$(mktemp -d "${RUNNER_TEMP:-${TMPDIR:-/tmp}}/proviso.XXXXXX")
worst=0
# run FORMAT ARGUMENT... The prefix keeps a line of an error from being a workflow command.
run() {
  local format=$1 code=0
  shift
  "${PROVISO:-proviso}" "$@" "${shared[@]}" --format "$format" 2>"$work/stderr" || code=$?
  sed 's/^/proviso: /; s/##\[/# #[/g' "$work/stderr" >&2
  if [ "$code" -gt "$worst" ]; then worst=$code; fi
}

commit() { git rev-parse --quiet --verify --end-of-options "$1^{commit}"; }

# This event checks out the base, which would compare as unchanged. HEAD must be the pull request or its merge.
head=${PULL_REQUEST_HEAD:-}
if [ "${GITHUB_EVENT_NAME:-}" = pull_request_target ] && [ "$(commit HEAD)" != "$head" ] &&
  ! grep -qxF "parent $head" <<<"$(git cat-file commit HEAD)"; then
  echo "::error title=proviso::the checkout is not the pull request; run on pull_request, or check out its head"
  exit 2
fi

base=${INPUT_BASE:-}
if [ -n "$base" ] && ! base=$(commit "$base"); then
  # The usual checkout is one commit deep. A full clone must not be made shallow.
  depth=
  if [ "$(git rev-parse --is-shallow-repository)" = true ]; then depth=--depth=1; fi
  if ! git fetch --quiet --no-tags $depth --end-of-options origin "${INPUT_BASE#origin/}"; then
    echo "::error title=proviso::cannot fetch the base; check out with fetch-depth: 0"
    exit 2
  fi
  base=$(commit FETCH_HEAD)
fi

if [ -n "$base" ]; then
  check+=("--base=$base")
  diff+=("$base")
elif [ "${#diff[@]}" -gt 1 ]; then
  echo "::warning title=proviso::there is no base to compare with, so fail-on and max-damage-rise do not apply"
fi

run github "${check[@]}"
if [ -n "${INPUT_SARIF_FILE:-}" ]; then run sarif "${check[@]}" >"$INPUT_SARIF_FILE"; fi
checked=$worst

review=$work/review.md
if [ -n "$base" ]; then
  # The check has annotated the findings already.
  run github "${diff[@]}" >"$work/annotations"
  grep -E '^proviso diff|^::[a-z]+ ([^:]*,)?title=(access-|delegation-|workspace-|proviso )' "$work/annotations" || true
  run markdown "${diff[@]}" >"$work/body"
else
  run markdown "${check[@]}" >"$work/body"
fi

marker="<!-- proviso $(printf %s "${INPUT_WORKSPACE:-.}" | git hash-object --stdin) -->"
{
  if [ "$worst" -gt 1 ]; then
    printf '### ❌ Proviso could not review this change\n\nThe log of the job says why.\n\n'
  elif [ -n "$base" ] && [ "$checked" -eq 1 ]; then
    printf '### ❌ Proviso failed: the change brings new findings\n\n'
  fi
  # A diff that passes its own gates must not read as the verdict on a failed check.
  if [ "$checked" -eq 0 ]; then cat "$work/body"; else sed '1s/^### ✅ Proviso passed/### Proviso/' "$work/body"; fi
  printf '\n%s\n' "$marker"
} >"$review"
cat "$review" >>"${GITHUB_STEP_SUMMARY:-/dev/null}"
echo "markdown-file=$review" >>"${GITHUB_OUTPUT:-/dev/null}"

comment() {
  local issues="repos/$GITHUB_REPOSITORY/issues" ids
  ids=$(gh api --paginate "$issues/$PULL_REQUEST/comments" \
    --jq ".[] | select(.user.type == \"Bot\" and (.body | rtrimstr(\"\\n\") | endswith(\"$marker\"))) | .id") || return
  if [ -n "$ids" ]; then
    gh api --silent --method PATCH "$issues/comments/${ids%%$'\n'*}" --field "body=@$review"
  else
    gh api --silent --method POST "$issues/$PULL_REQUEST/comments" --field "body=@$review"
  fi
}
if [ "${INPUT_COMMENT:-false}" = true ] && [ -n "${PULL_REQUEST:-}" ] && ! comment; then
  # A pull request from a fork gets a token that cannot write.
  echo "::warning title=proviso::cannot write the comment; the job's summary has the review"
fi
exit "$worst"
