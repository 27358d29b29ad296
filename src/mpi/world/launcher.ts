import { InputError } from '../../errors.js';

const OPEN_MPI = ['libmpi.so.40', 'libmpi.40.dylib'];
/** MPICH itself, then Intel MPI and MVAPICH, then Cray's. They share one binary interface. */
const MPICH = ['libmpich.so.12', 'libmpi.so.12', 'libmpi_cray.so.12', 'libmpi.12.dylib'];

/** What the program that started this process says about it. */
export interface Launch {
  /** The number of ranks, where the launcher tells it. */
  size?: number;
  /** Whether this is the first rank on its host. Until MPI runs, that one speaks for the others. */
  speaks: boolean;
  /** The libraries that could belong to this launcher, the likeliest first. */
  libraries: string[];
}

/** The variable by which each launcher is known. An inner launcher comes first, as mpirun may run inside a Slurm job. */
const LAUNCHERS = [
  { mark: 'OMPI_COMM_WORLD_SIZE', size: 'OMPI_COMM_WORLD_SIZE', libraries: OPEN_MPI },
  { mark: 'PMI_SIZE', size: 'PMI_SIZE', libraries: [...MPICH, ...OPEN_MPI] },
  { mark: 'PALS_RANKID', libraries: MPICH },
  { mark: 'SLURM_STEP_NUM_TASKS', size: 'SLURM_STEP_NUM_TASKS', libraries: [...OPEN_MPI, ...MPICH] },
  { mark: 'PMIX_RANK', libraries: [...OPEN_MPI, ...MPICH] },
];
const LOCAL_RANKS = ['OMPI_COMM_WORLD_LOCAL_RANK', 'MPI_LOCALRANKID', 'PALS_LOCAL_RANKID', 'SLURM_LOCALID'];

export function findLaunch(env: NodeJS.ProcessEnv = process.env): Launch {
  const launcher = LAUNCHERS.find(({ mark }) => env[mark]);
  if (!launcher) {
    throw new InputError(
      'This process was not started by an MPI launcher. Put "mpirun -np 4" or "srun" before the command, ' +
        'or solve without MPI.',
    );
  }
  const localRank = LOCAL_RANKS.map((name) => env[name]).find(Boolean) ?? '0';
  return {
    size: launcher.size ? Number(env[launcher.size]) : undefined,
    speaks: localRank === '0',
    libraries: env.WESSELS_MPI_LIBRARY ? [env.WESSELS_MPI_LIBRARY] : launcher.libraries,
  };
}
