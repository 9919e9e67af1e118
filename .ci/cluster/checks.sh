# shellcheck shell=bash
# The checks of .ci/cluster/run, inside its namespaces. The arguments are its form and its folder.
set -euo pipefail
# shellcheck source=.ci/cluster/hosts.sh
source "$(dirname "$0")/hosts.sh"
make_hosts "$(dirname "$0")/../.." "$2"

launcher=$shared/project/submit/proxfit
small=(--conf spark.executor.memory=1g --conf spark.driver.memory=1g --conf spark.executor.cores=1)
standalone=(--properties-file "$shared/project/conf/standalone.properties" --master spark://store:7077 --conf spark.cores.max=2 "${small[@]}")
yarn=(--properties-file "$shared/project/conf/yarn.properties" --conf spark.executor.instances=2 "${small[@]}")
cluster=("${standalone[@]}")

proxfit() {
  echo "[$SECONDS s] proxfit $*"
  on edge "$launcher" "$@" "${cluster[@]}" >logs/command 2>&1 || { tail -n 30 logs/command >&2 && fail "proxfit $1"; }
}

has() {
  files -cat "$1" >logs/read
  grep -q -- "$2" logs/read || fail "$1 lacks '$2'."
}

same_coefficients() {
  files -cat "$1/coefficients.csv" >logs/found
  cmp logs/expected logs/found || fail "$1 differs from the fit on one host."
}

server hdfs store "$shared/project/.ci/cluster/Hdfs.java"
server master store org.apache.spark.deploy.master.Master --host store
await master ALIVE
declare -A worker
for host in one two; do
  start_worker $host
  worker[$host]=$!
done
await hdfs "HDFS is ready"
await master "Registering worker" 2

# Its 140 short rounds of four tasks leave time to kill something in the middle, twice.
long=(fit --data /rows/data --label y --method spd --constraint sparse:3 --engine executors --partitions 4
  --batch-size 16 --local-steps 4 --iterations 500)
proxfit generate --design sparse-linear --rows 20000 --columns 10 --size 3 --out /rows
on edge "$launcher" "${long[@]}" --master 'local[2]' --out /alone >logs/alone 2>&1
files -cat /alone/coefficients.csv >logs/expected

echo "[$SECONDS s] A driver is killed; then a worker, while the same command resumes."
start killed edge env PROXFIT_LOG_LEVEL=info "$launcher" "${long[@]}" "${cluster[@]}" --checkpoint /journal --out /resumed
driver=$!
await killed "Finished task" 120
kill -9 $driver
wait $driver 2>/dev/null && fail "The fit ended before its driver was killed."
start resumed edge env PROXFIT_LOG_LEVEL=info "$launcher" "${long[@]}" "${cluster[@]}" --checkpoint /journal --out /resumed
driver=$!
await resumed "Finished task" 60
# Spark may have cached all rows on one host, so the victim is one that is at work.
address=$(sed -n 's/.*Finished task.* on \([0-9.]*\) (executor.*/\1/p' logs/resumed | tail -n 1)
victim=$(awk -v address="$address" '$1 == address { print $2 }' conf/hosts)
kill -9 "${worker[$victim]}"
wait $driver || { tail -n 30 logs/resumed >&2 && fail "The fit did not survive its worker."; }
grep -q "Lost executor" logs/resumed || fail "The fit ended before its worker was killed."
has /resumed/summary.json '"replayedRounds" : [1-9]'
same_coefficients /resumed
start_worker "$victim"
proxfit predict --model /resumed --data /rows/data --out /scored.csv
(($(files -cat /scored.csv | wc -l) == 20001)) || fail "The predictions lack rows."
[[ $1 == whole ]] || exit 0

on edge "$launcher" predict --model /resumed --data /rows/data --out file:/tmp/lost "${cluster[@]}" >logs/lost 2>&1 &&
  fail "Predictions went to the executors' own disks."
grep -q "do not share the driver's disk" logs/lost || fail "A local output was refused for another reason."
plain=(fit --data /rows/data --label y --engine executors)
proxfit "${plain[@]}" --holdout 0.2 --reg auto --l1-ratio 1 --out /path
proxfit "${plain[@]}" --inference classical --out /plain
files -cat /plain/coefficients.csv >logs/expected
proxfit generate --design sparse-logistic --rows 5000 --columns 10 --size 3 --out /more
proxfit update --model /plain --data /more/data --out /updated
proxfit fit --data /more/data --label x1 --by y --out /groups
proxfit predict --model /groups --data /more/data --out /grouped
proxfit export --model /updated --to sql --table t --out /model.sql
has /model.sql SELECT
proxfit sweep --data /rows/data --label y --methods truncated --seeds 2 --out /sweep

echo "[$SECONDS s] An object store, where a driver is killed while it replaces a result."
start s3 store "$shared/software/python/bin/python" -m moto.server -H store -p 9000
await s3 "Running on"
curl -sSf -X PUT http://store:9000/bucket >/dev/null
proxfit "${plain[@]}" --inference classical --checkpoint s3a://bucket/journal --out s3a://bucket/model
start replacing edge "$launcher" "${plain[@]}" --reg 1 "${cluster[@]}" --out s3a://bucket/model --overwrite
driver=$!
await s3 "PUT /bucket/model.proxfit-old/" 3
kill -9 $driver
wait $driver 2>/dev/null && fail "The result was replaced before its driver was killed."
proxfit predict --model s3a://bucket/model --data /rows/data --out s3a://bucket/scored
proxfit "${plain[@]}" --inference classical --out s3a://bucket/model --overwrite
same_coefficients s3a://bucket/model

echo "[$SECONDS s] Drivers that the cluster starts, and YARN."
in_cluster_mode() {
  proxfit "${plain[@]}" --inference classical --deploy-mode cluster --out "$1" --done-file "$1.done" "${@:2}"
  files -test -e "$1.done" || fail "$1 has no done file."
  has "$1/summary.json" '"kernels" : "vector"'
  same_coefficients "$1"
}
in_cluster_mode /standalone --conf spark.standalone.submit.waitAppCompletion=true
server manager store org.apache.hadoop.yarn.server.resourcemanager.ResourceManager
for host in one two; do server "node-$host" $host org.apache.hadoop.yarn.server.nodemanager.NodeManager; done
await manager "registered with capability" 2
cluster=("${yarn[@]}")
proxfit predict --model /plain --data /rows/data --out /on-yarn
in_cluster_mode /yarn
echo "[$SECONDS s] All checks passed."
