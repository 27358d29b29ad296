// Finds the system's MPI library, and tells which family it is of.
import type { LibraryHandle } from 'koffi';
import { BackendError } from '../../errors.js';

/** Where the two families differ: Open MPI's handles are addresses, and MPICH's are the integers of its mpi.h. */
export interface Handles {
  type: 'void *' | 'int';
  world: unknown;
  byte: unknown;
  inPlace: bigint;
  statusesIgnore: number;
  requests(count: number): BigUint64Array | Int32Array;
}

export const MPICH: Handles = {
  type: 'int',
  world: 0x44000000,
  byte: 0x4c00010d,
  inPlace: BigInt.asUintN(64, -1n),
  statusesIgnore: 1,
  requests: (count) => new Int32Array(count),
};

const ADVICE =
  'Load your MPI module or install it (on Debian: openmpi-bin or mpich), ' +
  'or set WESSELS_MPI_LIBRARY to the path of the library that belongs to your launcher.';

export async function loadLibrary(names: string[]): Promise<LibraryHandle> {
  const { default: koffi } = await import('koffi').catch((cause) => {
    const message = "MPI needs the optional package 'koffi', which did not load. Run 'npm install koffi'.";
    throw new BackendError('unavailable', message, { cause });
  });
  // As it loads, UCX (1.13) tests its memory hooks by growing the C heap a page and then shrinking it, even if growing
  // failed. In one Node process of 50, V8's code lies right above that heap, and a page in use is lost.
  process.env.UCX_MEM_EVENTS ??= 'no';
  const failures: Error[] = [];
  for (const name of names) {
    try {
      // Open MPI's plug-ins look for its symbols in the process.
      return koffi.load(name, { global: true });
    } catch (error) {
      failures.push(error as Error);
    }
  }
  const message = `No MPI library could be loaded; tried ${names.join(', ')} (${failures[0].message}). ${ADVICE}`;
  throw new BackendError('unavailable', message, { cause: failures[0] });
}

export function handlesOf(library: LibraryHandle): Handles {
  const has = (name: string): boolean => {
    try {
      return Boolean(library.symbol(name));
    } catch {
      return false;
    }
  };
  if (has('ompi_mpi_comm_world')) {
    return {
      type: 'void *',
      world: library.symbol('ompi_mpi_comm_world'),
      byte: library.symbol('ompi_mpi_byte'),
      inPlace: 1n,
      statusesIgnore: 0,
      requests: (count) => new BigUint64Array(count),
    };
  }
  // MPI_DUP_FN is this function in every library that keeps MPICH's interface.
  if (has('MPIR_Dup_fn')) return MPICH;
  throw new BackendError('unavailable', `The library is neither Open MPI nor of the MPICH family. ${ADVICE}`);
}
