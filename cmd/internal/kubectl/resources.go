package kubectl

import "regexp"

// servedResources are the resources of a stock API server, with kubectl's short names for them.
var servedResources = map[string]string{
	"bindings": "", "componentstatuses": "cs", "configmaps": "cm", "endpoints": "ep", "events": "ev", "limitranges": "limits",
	"namespaces": "ns", "nodes": "no", "persistentvolumeclaims": "pvc", "persistentvolumes": "pv", "pods": "po",
	"podtemplates": "", "replicationcontrollers": "rc", "resourcequotas": "quota", "secrets": "", "serviceaccounts": "sa",
	"services": "svc",
	"mutatingwebhookconfigurations.admissionregistration.k8s.io":     "",
	"validatingadmissionpolicies.admissionregistration.k8s.io":       "",
	"validatingadmissionpolicybindings.admissionregistration.k8s.io": "",
	"validatingwebhookconfigurations.admissionregistration.k8s.io":   "",
	"customresourcedefinitions.apiextensions.k8s.io":                 "crd crds",
	"apiservices.apiregistration.k8s.io":                             "",
	"controllerrevisions.apps":                                       "", "daemonsets.apps": "ds", "deployments.apps": "deploy", "replicasets.apps": "rs",
	"statefulsets.apps":                        "sts",
	"selfsubjectreviews.authentication.k8s.io": "", "tokenreviews.authentication.k8s.io": "",
	"localsubjectaccessreviews.authorization.k8s.io": "", "selfsubjectaccessreviews.authorization.k8s.io": "",
	"selfsubjectrulesreviews.authorization.k8s.io": "", "subjectaccessreviews.authorization.k8s.io": "",
	"horizontalpodautoscalers.autoscaling": "hpa",
	"cronjobs.batch":                       "cj", "jobs.batch": "",
	"certificatesigningrequests.certificates.k8s.io": "csr",
	"leases.coordination.k8s.io":                     "",
	"endpointslices.discovery.k8s.io":                "",
	"ingressclasses.networking.k8s.io":               "", "ingresses.networking.k8s.io": "ing", "networkpolicies.networking.k8s.io": "netpol",
	"runtimeclasses.node.k8s.io":  "",
	"poddisruptionbudgets.policy": "pdb", "podsecuritypolicies.policy": "psp",
	"clusterrolebindings.rbac.authorization.k8s.io": "", "clusterroles.rbac.authorization.k8s.io": "",
	"rolebindings.rbac.authorization.k8s.io": "", "roles.rbac.authorization.k8s.io": "",
	"priorityclasses.scheduling.k8s.io": "pc",
	"csidrivers.storage.k8s.io":         "", "csinodes.storage.k8s.io": "", "csistoragecapacities.storage.k8s.io": "",
	"storageclasses.storage.k8s.io": "sc", "volumeattachments.storage.k8s.io": "",
}

var commonSubresources = []string{
	"approval", "attach", "binding", "ephemeralcontainers", "eviction", "exec", "finalize", "finalizers",
	"log", "portforward", "proxy", "resize", "scale", "status", "token",
}

// apiVersionPrefix is the version in kubectl's RESOURCE.VERSION.GROUP.
var apiVersionPrefix = regexp.MustCompile(`^v\d+(?:(?:alpha|beta)\d+)?(?:\.|$)`)
