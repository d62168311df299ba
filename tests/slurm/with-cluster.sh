#!/usr/bin/env bash
# Runs a command beside a Slurm cluster of two nodes with one CPU each, all on this machine:
#
#   sudo tests/slurm/with-cluster.sh COMMAND...
#
# It needs Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The cluster has a network and process numbers
# of its own, so it meets no other one, and it ends with the command.
set -euo pipefail
if [[ -z ${SSMP_IN_CLUSTER:-} ]]; then
  SSMP_IN_CLUSTER=1 exec unshare --net --pid --fork --kill-child --mount-proc "$0" "$@"
fi

home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
chmod 755 "$home"
# Names are only looked up if some interface other than the loopback has an address.
ip link set lo up
ip link add inner type veth peer name outer
ip address add 127.0.1.9/24 dev inner
ip link set inner up

export SLURM_CONF=$home/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket,cred_expire=5
StateSaveLocation=$home/state
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/%n.pid
SlurmdSpoolDir=$home/%n
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SlurmdParameters=config_overrides
SchedulerParameters=sched_interval=1,batch_sched_delay=0
ReturnToService=2
NodeName=n1 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=6821 CPUs=1
NodeName=n2 NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 Port=6822 CPUs=1
PartitionName=all Nodes=n1,n2 Default=YES
CONF
mkdir "$home"/{state,n1,n2}
mungekey --create --keyfile "$home/munge.key"
munged --force --key-file "$home/munge.key" --socket "$home/munge.socket" --pid-file "$home/munge.pid" \
  --log-file "$home/munge.log" --seed-file "$home/munge.seed"
slurmctld -D >"$home/slurmctld.log" 2>&1 &
for node in n1 n2; do
  slurmd -D -N "$node" >"$home/$node.log" 2>&1 &
done
until [[ $(sinfo --noheader --states=idle --format=%D 2>/dev/null) == 2 ]]; do
  if ((SECONDS > 60)); then
    tail "$home"/*.log >&2
    echo "error: the cluster has not come up" >&2
    exit 1
  fi
  sleep 0.5
done
"$@"
