#!/usr/bin/env bash
# Has a released program write written/ and the three archives beside this script. See ../README.md.
# Usage: record.sh PROGRAM
set -euo pipefail
program=$(realpath "$1")
here=$(cd "$(dirname "$0")" && pwd)
# Outside the repository, so that git has no part in the answers.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir -p "$scratch/stored/written"
cd "$scratch/stored"
cp -R "$here/accepted" .

"$program" init written/init
cp -R written/init written/hired
"$program" -w written/hired revise written/hired/changes/hire-emma.change --write
rm -r written/hired/changes
cp -R accepted/formats written/revised
"$program" -w written/revised revise accepted/every-file.change --write
"$program" diff accepted/formats written/revised --format change >written/diff.change
"$program" -w accepted/formats recommend read ledger --user tom --format change >written/recommend.change

"$program" -w accepted/formats serve --addr 127.0.0.1:0 --bare-type bare \
	--audit-log written/audit.jsonl --record-all 2>"$scratch/log" &
server=$!
trap 'kill $server 2>/dev/null || true; rm -rf "$scratch"' EXIT
until address=$(grep -om1 '127\.0\.0\.1:[0-9]*' "$scratch/log"); do
	kill -0 $server
	sleep 0.1
done
while read -r method route body; do
	echo "-- $method $route${body:+ $body} --"
	curl -sS --noproxy '*' -X "$method" "http://$address$route" -H 'Host: proviso.test' \
		-H 'Content-Type: application/json' ${body:+-d "$body"} -o "$scratch/body" -w '%{http_code}\n'
	if [ "$route" = /metrics ]; then grep '^# TYPE proviso_' "$scratch/body"; else cat "$scratch/body"; fi
done >"$here/routes.txtar" <<'END'
POST /access/v1/evaluation {"subject":{"type":"user","id":"alice"},"action":{"name":"borrow"},"resource":{"type":"bare","id":"loans"},"context":{"amount":100,"identity":"verified"}}
POST /access/v1/evaluation {"subject":{"type":"user","id":"alice"},"action":{"name":"borrow"},"resource":{"type":"bare","id":"loans"}}
POST /access/v1/evaluation {"subject":{"type":"user","id":"guest"},"action":{"name":"read"},"resource":{"type":"bare","id":"records"},"context":{"proviso":{"namespace":"paris","groups":["staff"],"roles":["clerk"]}},"options":{"proof":true}}
POST /access/v1/evaluation {"subject":{"type":"user","id":"lisa"},"action":{"name":"open"},"resource":{"type":"bare","id":"vault"},"context":{"proviso":{"delegate_to":"tom"}}}
POST /access/v1/evaluations {"subject":{"type":"user","id":"lisa"},"action":{"name":"read"},"evaluations":[{"resource":{"type":"bare","id":"ledger"}},{"resource":{"type":"files","id":"a"}},{"resource":{"type":"bare","id":"payroll"}}]}
POST /access/v1/search/subject {"subject":{"type":"user"},"action":{"name":"read"},"resource":{"type":"bare","id":"records"},"page":{"limit":2}}
POST /access/v1/search/resource {"subject":{"type":"user","id":"lisa"},"action":{"name":"read"},"resource":{"type":"files"}}
POST /access/v1/search/action {"subject":{"type":"user","id":"lisa"},"resource":{"type":"bare","id":"loans"}}
GET /.well-known/authzen-configuration
GET /healthz
GET /health
GET /metrics
END
kill $server
wait $server

while read -r -a arguments; do
	rm -rf "$scratch/run"
	cp -R "$scratch/stored" "$scratch/run"
	status=0
	(cd "$scratch/run" && "$program" "${arguments[@]}") >"$scratch/out" </dev/null || status=$?
	[ $status -lt 2 ]
	echo "-- ${arguments[*]} --"
	echo $status
	# Indentation would be most of the archive.
	sed "s/^ *//" "$scratch/out" | tr -d "\n"
	echo
done >"$here/commands.txtar" <<'END'
-w accepted/formats facts --format json
-w accepted/casbin facts --format json
-w accepted/kubernetes facts --format json
-w written/init facts --format json
-w written/hired facts --format json
-w written/revised facts --format json
-w accepted/formats access --format json
-w accepted/formats who-can borrow loans --format json
-w accepted/formats what-can lisa --format json
-w accepted/kubernetes who-can get pods --subresource log -n web --format json
-w accepted/casbin what-can lisa -n north --format json
-w accepted/formats can ian read records --format json
-w accepted/formats can alice borrow loans --context identity=verified --format json
-w accepted/formats can lisa open vault --format json
-w accepted/formats can lisa read ledger --as auditor --as manager --format json
-w accepted/formats can --batch accepted/requests.jsonl --format json
-w accepted/casbin can lisa POST /orders/7/refund -n north --format json
-w written/init can tom modify records --format json
-w written/init can bob approve loans --delegate-to tom --format json
-w written/hired can emma modify records --format json
-w accepted/formats check --format json
-w accepted/formats check --format sarif
-w accepted/kubernetes check --format json
diff accepted/formats written/revised --format json
diff written/init written/hired --fail-on gain --format json
diff accepted/formats written/revised --replay written/audit.jsonl --format json
-w accepted/formats revise accepted/every-file.change --write --format json
-w accepted/formats revise written/diff.change --format json
-w accepted/formats revise written/recommend.change --format json
-w written/init revise written/init/changes/hire-emma.change --format json
-w written/init revise written/init/changes/hire-emma-stale.change --format json
-w written/init revise written/init/changes/drop-loan-policy.change --format json
-w accepted/formats recommend approve loans --user tom --format json
-w accepted/formats schedule auditor clerk manager --format json
-w accepted/formats score --format json
-w accepted/formats score --explain manager --format json
-w accepted/formats score --explain lisa --format json
-w accepted/formats graph --user tom --format json
init fresh --format json
version --format json
END

for command in "" $("$program" help | sed -n 's/^  \([a-z][a-z-]*\)   *[A-Z].*/\1/p'); do
	echo "-- help${command:+ $command} --"
	"$program" help $command | grep -oE -- '^ +(-[a-z], )?--[a-z-]+' | sed 's/^ *//' || true
done >"$here/flags.txtar"

rm -rf "$here/written"
cp -R written "$here"
