default_namespace: web
