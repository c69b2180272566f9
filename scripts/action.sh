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

fail() {
  echo "::error title=proviso::$1"
  exit 2
}

commit() { git rev-parse --quiet --verify --end-of-options "$1^{commit}"; }
is_shallow() { [ "$(git rev-parse --is-shallow-repository)" = true ]; }

# obtain REVISION prints its commit, which it fetches if need be.
obtain() {
  if commit "$1"; then return; fi
  # The usual checkout is one commit deep. A full clone must not be made shallow.
  local depth=
  if is_shallow; then depth=--depth=1; fi
  git fetch --quiet --no-tags $depth --end-of-options origin "${1#origin/}" && commit FETCH_HEAD
}

# merge_base REVISION prints the commit at which HEAD left the branch that it is to be merged into.
merge_base() {
  local tip parted
  tip=$(obtain "$1") || return
  if is_shallow; then git fetch --quiet --no-tags --unshallow origin "$tip" "$checkout" || return; fi
  # The branch may have moved on from the event's commit. If it has taken HEAD in, nothing would differ from it.
  if [ -n "${GITHUB_BASE_REF:-}" ] && git fetch --quiet --no-tags origin "refs/heads/$GITHUB_BASE_REF" &&
    parted=$(git merge-base FETCH_HEAD HEAD) && [ "$parted" != "$checkout" ]; then
    echo "$parted"
  else
    git merge-base "$tip" HEAD
  fi
}

# A shallow clone hides the parents of a commit from everything but its own header.
checkout=$(commit HEAD || true)
read -r first_parent second_parent _ <<<"$(git cat-file commit HEAD 2>/dev/null | sed -n '1,/^$/s/^parent //p' | xargs)"
head=${PULL_REQUEST_HEAD:-}
if [ -n "$head" ] && [ "$checkout" = "$head" ]; then
  checked_out=head
elif [ -n "$second_parent" ] && [ "$second_parent" = "${head:-$second_parent}" ]; then
  checked_out=merge
else
  checked_out=other
fi

# This event checks out the base, which would compare as unchanged.
if [ "${GITHUB_EVENT_NAME:-}" = pull_request_target ] && [ "$checked_out" = other ]; then
  fail "the checkout is not the pull request; run on pull_request, or check out its head"
fi

# The event's base can lag behind its branch. A pull request that gives back what the branch has revoked since then
# would show no gain against it.
base=${INPUT_BASE:-}
if [ -n "$base" ]; then
  case ${EXACT_BASE:-false}-$checked_out in
  false-merge) base=$(obtain "$first_parent") ;;
  false-head) base=$(merge_base "$base") ;;
  *) base=$(obtain "$base") ;;
  esac || fail "cannot fetch the base; check out with fetch-depth: 0"
fi

if [ -n "$base" ]; then
  check+=("--base=$base")
  diff+=("$base")
elif [ "${#diff[@]}" -gt 1 ]; then
  echo "::warning title=proviso::there is no base to compare with, so fail-on and max-damage-rise do not apply"
fi

run github "${check[@]}"
base_loads=true
if grep -qxF "note: $base does not load, so every finding counts as new" "$work/stderr"; then base_loads=false; fi
if [ -n "${INPUT_SARIF_FILE:-}" ]; then
  mkdir -p -- "$(dirname -- "$INPUT_SARIF_FILE")"
  run sarif "${check[@]}" >"$INPUT_SARIF_FILE"
fi
checked=$worst

# Against a base that does not load, every finding is new and what access moves is undecided.
undecided=false
if ! $base_loads; then
  other_gates=$(tr -s ', ' '\n' <<<"${INPUT_FAIL_ON:-}" | grep -vx finding || true)${INPUT_MAX_DAMAGE_RISE:-}
  if [ -n "$other_gates" ] && [ "${INPUT_ALLOW_UNDECIDED:-false}" != true ]; then undecided=true; fi
  if [[ ${INPUT_FAIL_ON:-} == *finding* ]]; then check+=(--strict); fi
  if $undecided; then
    echo "::error title=proviso::the base does not load, so what access moves is undecided; allow-undecided lets it pass"
    if [ "$worst" -eq 0 ]; then worst=1; fi
  else
    echo "::warning title=proviso::the base does not load, so the policy is checked and not compared"
  fi
fi

review=$work/review.md
if [ -n "$base" ] && $base_loads && [ "$checked" -le 1 ]; then
  # The check has annotated the findings already.
  run github "${diff[@]}" >"$work/annotations"
  grep -E '^proviso diff|^::[a-z]+ ([^:]*,)?title=(access-|delegation-|workspace-|load-|proviso )' "$work/annotations" ||
    true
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
  elif $undecided; then
    printf '### ❌ Proviso failed: what access moves is undecided\n\n'
  fi
  # A part that passes its own gates must not read as the verdict on the whole.
  if [ "$worst" -eq 0 ]; then cat "$work/body"; else sed '1s/^### ✅ Proviso passed/### Proviso/' "$work/body"; fi
  if ! $base_loads; then printf '\nThe base does not load, so no gain or loss of access is shown.\n'; fi
  printf '\n%s\n' "$marker"
} >"$review"
cat "$review" >>"${GITHUB_STEP_SUMMARY:-/dev/null}"
echo "markdown-file=$review" >>"${GITHUB_OUTPUT:-/dev/null}"

comment() {
  local issues="repos/$GITHUB_REPOSITORY/issues" ids id mine='.user.type == "Bot"'
  # A personal token writes as its owner. The token of a workflow or an app belongs to no user, and writes as a bot.
  if id=$(gh api user --jq .id 2>/dev/null) && [[ $id =~ ^[0-9]+$ ]]; then mine=".user.id == $id"; fi
  ids=$(gh api --paginate "$issues/$PULL_REQUEST/comments" \
    --jq ".[] | select($mine and (.body | rtrimstr(\"\n\") | endswith(\"$marker\"))) | .id") || return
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
