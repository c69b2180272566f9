role_table: data.roles
