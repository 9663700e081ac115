#!/usr/bin/env bash
# Run the example on a real one-node SLURM, and compare its summary with a local run's. Not part of `make test`.
#
# It needs root, the .venv that `make` sets up, and Debian's slurm-wlm, munge and iproute2. The cluster lives in
# namespaces of its own: it listens on a private loopback, changes no system file, and ends with this script.
set -euo pipefail

if [ "${1:-}" != --inside ]; then
    exec unshare --net --uts --mount --pid --fork --mount-proc --kill-child bash "$0" --inside
fi

root=$(cd "$(dirname "$0")/.." && pwd)
export PATH="$root/.venv/bin:$PATH"
work=$(mktemp -d)
mkdir "$work"/{state,spool,local,cluster}
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # with 127.0.0.1 alone, getaddrinfo takes it that there is no IPv4

# The executor plugin drops SLURM_CONF, so the settings must be where SLURM looks by default.
mount -t tmpfs none /etc/slurm
mount -t tmpfs -o mode=755 none /run
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=loopback
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
ReturnToService=2
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=all Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

mkdir /run/munge
mungekey --create --keyfile "$work/munge.key"
munged --force --key-file "$work/munge.key" --log-file "$work/munged.log" --seed-file "$work/munge.seed"
slurmctld
slurmd
timeout 60 bash -c 'until sinfo --noheader 2>/dev/null | grep -q idle; do sleep 1; done' ||
    { echo "SLURM did not start. Its logs are in $work."; exit 1; }

snakemake --snakefile "$root/Snakefile" --directory "$work/local" --cores all --quiet all
# With no accounting daemon, jobs have no account and are followed through squeue.
snakemake --snakefile "$root/Snakefile" --directory "$work/cluster" --profile "$root/config/slurm" \
    --slurm-no-account --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5

jobs=$(grep -c "_slurm_rpc_submit_batch_job: JobId" "$work/slurmctld.log")
cmp "$work"/{local,cluster}/results/example/summary.csv
echo "The summary from $jobs SLURM jobs is the same as the local one, byte for byte. Both are in $work."
