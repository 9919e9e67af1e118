# shellcheck shell=bash
# The hosts and their servers. Each host has its own address, name and /tmp, and read-only software.

hosts=(store one two edge)
shared=/run/cluster

# From the project's folder and that of the software.
make_hosts() {
  local k
  mount -t tmpfs none /run
  mkdir -p $shared/{project,software,logs,disks,conf}
  rm -rf "${2:?}"/{logs,disks}
  mkdir "$2"/{logs,disks}
  mount --bind -o ro "$1" $shared/project
  mount --bind -o ro "$2" $shared/software
  mount --bind "$2/logs" $shared/logs
  mount --bind "$2/disks" $shared/disks
  cd $shared || return
  ip link add switch type bridge
  ip address add 10.0.0.100/24 dev switch
  ip link set switch up
  echo "127.0.0.1 localhost" >conf/hosts
  for k in "${!hosts[@]}"; do
    mkdir "disks/${hosts[k]}"
    echo "10.0.0.$((k + 1)) ${hosts[k]}" >>conf/hosts
    ip netns add "${hosts[k]}"
    ip link add "port$k" type veth peer name eth0 netns "${hosts[k]}"
    ip link set "port$k" master switch up
    ip -n "${hosts[k]}" address add "10.0.0.$((k + 1))/24" dev eth0
    ip -n "${hosts[k]}" link set eth0 up
    ip -n "${hosts[k]}" link set lo up
  done
  mount --bind conf/hosts /etc/hosts
  unset SPARK_LOCAL_IP {http,https,all}_proxy {HTTP,HTTPS,ALL}_PROXY JAVA_TOOL_OPTIONS TMPDIR
  SPARK_HOME=$(echo $shared/software/python/lib/python3*/site-packages/pyspark)
  JAVA_HOME=$(dirname "$(dirname "$(readlink -f "$(command -v java)")")")
  export SPARK_HOME JAVA_HOME SPARK_SCALA_VERSION=2.13 AWS_EC2_METADATA_DISABLED=true
  export HADOOP_CONF_DIR=$shared/conf SPARK_CONF_DIR=$shared/conf SPARK_DIST_CLASSPATH="$shared/software/servers/*"
  configure
}

# Replaces this shell by a command on a host. Killing it ends all that it has started.
become() {
  # shellcheck disable=SC2016
  exec ip netns exec "$1" unshare --mount --uts --pid --fork --kill-child --mount-proc sh -c \
    'hostname "$1" && mount --bind "$0/disks/$1" /tmp && umount "$0/disks" && cd /tmp && shift && exec "$@"' $shared "$@"
}

on() { (become "$@"); }

# Runs a command in the background, with a log of this name. Its process is then $!.
start() { (become "${@:2}") >"logs/$1" 2>&1 & }

# Waits for so many lines of a log that match.
await() {
  local until=$((SECONDS + 300))
  until (($(grep -cs -- "$2" "logs/$1" || true) >= ${3:-1})); do
    ((SECONDS < until)) || { tail -n 30 "logs/$1" >&2 && fail "$1 never said '$2'."; }
    sleep 0.2
  done
}

fail() {
  echo "FAILED: $1" >&2
  exit 1
}

# A file of Hadoop's, from words of the form KEY=VALUE.
site() {
  local pair
  {
    echo "<configuration>"
    for pair in "${@:2}"; do echo "<property><name>${pair%%=*}</name><value>${pair#*=}</value></property>"; done
    echo "</configuration>"
  } >"conf/$1.xml"
}

configure() {
  site core-site fs.defaultFS=hdfs://store:8020 fs.s3a.endpoint=http://store:9000 fs.s3a.endpoint.region=us-east-1 \
    fs.s3a.path.style.access=true fs.s3a.connection.ssl.enabled=false fs.s3a.access.key=test fs.s3a.secret.key=test \
    fs.s3a.aws.credentials.provider=org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider
  site hdfs-site dfs.replication=1 dfs.permissions.enabled=false dfs.datanode.hostname=store
  site yarn-site yarn.resourcemanager.hostname=store yarn.nodemanager.resource.memory-mb=4096 yarn.nodemanager.log-dirs=/tmp/containers \
    yarn.scheduler.minimum-allocation-mb=256 yarn.nodemanager.vmem-check-enabled=false \
    yarn.nodemanager.disk-health-checker.enable=false yarn.nodemanager.env-whitelist=JAVA_HOME,HADOOP_CONF_DIR,AWS_EC2_METADATA_DISABLED
  site capacity-scheduler yarn.scheduler.capacity.root.queues=default yarn.scheduler.capacity.root.default.capacity=100 \
    yarn.scheduler.capacity.maximum-am-resource-percent=0.5
  echo "spark.yarn.jars local:$SPARK_HOME/jars/*,local:$SPARK_DIST_CLASSPATH" >conf/spark-defaults.conf
}

# The words that start a class of Spark's or Hadoop's.
jvm() {
  jvm=(java -Xmx400m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC "@$shared/project/conf/jvm.options"
    "-Dlog4j2.configurationFile=$shared/project/conf/log4j2.properties" -cp "$shared/conf:$SPARK_HOME/jars/*:$SPARK_DIST_CLASSPATH" "$@")
}

server() {
  jvm "${@:3}"
  start "$1" "$2" env PROXFIT_LOG_LEVEL=info "${jvm[@]}"
}

files() {
  jvm org.apache.hadoop.fs.FsShell "$@"
  on edge "${jvm[@]}" 2>>logs/files
}

start_worker() {
  server "worker-$1" "$1" org.apache.spark.deploy.worker.Worker --cores 2 --memory 3g --work-dir /tmp/work spark://store:7077
}
