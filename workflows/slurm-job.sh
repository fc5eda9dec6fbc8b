#!/bin/sh
# The script of every Slurm job. The command comes as arguments, so no name is ever read as code.
"$@"
status=$?
# The driver learns the status from this line, since not every cluster keeps accounts.
printf '\nmetavie job status: %d\n' "$status" >&2
exit "$status"
