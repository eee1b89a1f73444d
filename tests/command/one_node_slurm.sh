#!/bin/sh
# Starts a one-node Slurm with its state in FOLDER, runs SCRIPT on it, and stops it. The daemons ask
# for no authentication, so they get a network of their own with nothing but loopback.
# Usage: unshare --net --uts sh one_node_slurm.sh FOLDER SCRIPT
set -eu
if [ -n "$(ip -o link show up)" ]; then
    echo "Run this in a new network namespace." >&2
    exit 1
fi
hostname localhost
ip link set lo up
# Slurm resolves names only if there is an address other than 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

mkdir -p "$1/state" "$1/spool"
cd "$1"
export SLURM_CONF="$PWD/slurm.conf"
cat >"$SLURM_CONF" <<END
ClusterName=osmo
SlurmctldHost=localhost(127.0.0.1)
AuthType=auth/none
CredType=cred/none
MpiDefault=none
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
SlurmctldPidFile=$PWD/slurmctld.pid
SlurmdPidFile=$PWD/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
END

slurmctld -D &
controller=$!
slurmd -D &
node=$!
trap 'kill $controller $node; wait' EXIT
timeout 120 sbatch --wait "$2"
