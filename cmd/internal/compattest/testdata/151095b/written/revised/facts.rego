package facts

applicants := ["alice"]

users[name].roles contains "applicant" if some name in applicants

roles.applicant.permissions.forms contains "read"

roles.applicant.permissions.forms contains "submit"
