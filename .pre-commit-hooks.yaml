# Both hooks run on every commit: a commit that only deletes a policy passes no file name.
# They name no stages, since pre-commit knows only the old names before 3.2 and warns of those from 4.0.
- id: proviso-check
  name: proviso check
  description: Refuse a commit whose access policy has an error.
  entry: proviso check --staged
  language: golang
  pass_filenames: false
  always_run: true
- id: proviso-check-installed
  name: proviso check
  description: The same, with the proviso that is on the PATH.
  entry: proviso check --staged
  language: system
  pass_filenames: false
  always_run: true
