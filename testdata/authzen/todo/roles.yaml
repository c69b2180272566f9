# The users come from the interop scenario's data. Each has the attribute "email".
roles:
  viewer:
    permissions: {"user/*": [can_read_user], "todo/*": [can_read_todos]}
  editor:
    inherits: [viewer]
    permissions: {"todo/*": [can_create_todo]}
  admin:
    inherits: [editor]
    permissions: {"todo/*": [can_delete_todo]}
  evil_genius:
    inherits: [editor]
    permissions: {"todo/*": [can_update_todo]}
