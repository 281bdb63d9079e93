# snakemake --profile profiles/slurm
# Needs the `slurm` extra, and the project and its Python on a file system that the nodes share.
executor: slurm
jobs: 50
latency-wait: 60
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
