users: {intruder: {roles: [manager]}}
