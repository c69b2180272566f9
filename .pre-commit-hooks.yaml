# Both hooks run on every commit: a commit that only deletes a policy passes no file name.
- id: proviso-check
  name: proviso check
  description: Refuse a commit whose access policy has an error.
  entry: proviso check --staged
  language: golang
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit]
  minimum_pre_commit_version: 3.2.0
- id: proviso-check-installed
  name: proviso check
  description: The same, with the proviso that is on the PATH.
  entry: proviso check --staged
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit]
  minimum_pre_commit_version: 3.2.0
