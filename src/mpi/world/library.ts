// The few MPI functions that we call, bound at run time. All data travels as bytes.
import type { LibraryHandle } from 'koffi';
import { BackendError } from '../../errors.js';
import type { Launch } from './launcher.js';
import { handlesOf, loadLibrary, MPICH, type Handles } from './loading.js';

/** Other threads exist, but only this one calls MPI. Both families give it this number. */
const THREAD_FUNNELED = 1;
/** MPI counts in 32-bit integers, so a longer message goes in parts. */
const PART_BYTES = 2 ** 30;
const TAG = 1974;

/** Bytes to send to a rank, or room for bytes from it. */
export interface Message {
  peer: number;
  data: ArrayBufferView;
}

/** Messages that can be sent again and again, from and into the same memory. */
export interface Transfer {
  start(): void;
  finish(): void;
  free(): void;
}

function partsOf({ peer, data }: Message): Message[] {
  return Array.from({ length: Math.ceil(data.byteLength / PART_BYTES) }, (_, part) => {
    const at = part * PART_BYTES;
    const length = Math.min(PART_BYTES, data.byteLength - at);
    return { peer, data: new Uint8Array(data.buffer, data.byteOffset + at, length) };
  });
}

/** A rank that shares its core looks for its messages this long before it sleeps, and sleeps at most that long. */
const [SPIN_MS, LONGEST_NAP_MS] = [0.01, 2];
/** Each sleep is this share of the wait so far. A collective takes several turns, and each may add one sleep. */
const NAP_SHARE = 1 / 16;
/**
 * MPICH (4.0, over TCP) hangs at its end if one rank gets there while another is still in its last call: a C program
 * shows it too. This pause lets all of them leave that call first.
 */
const PARTING_MS = 200;
const NEVER_WOKEN = new Int32Array(new SharedArrayBuffer(4));

/** An MPI error ends the job, as MPI's default handler has it, so no call here returns one. */
export class Library {
  readonly rank: number;
  readonly size: number;
  /** MPI waits by spinning, which starves ranks that share a core. All ranks must set this alike. */
  sleeps = true;
  private readonly handles: Handles;
  private readonly calls;
  private readonly ownsMpi: boolean;
  private readonly request;
  private readonly answer = new Int32Array(1);

  private constructor(library: LibraryHandle) {
    this.handles = handlesOf(library);
    const { type: handle, world } = this.handles;
    const bind = (name: string, ...parameters: string[]) => library.func(`MPI_${name}`, 'int', parameters);
    const buffer = ['void *', 'int', handle];
    this.calls = {
      allgather: bind('Allgather', ...buffer, ...buffer, handle),
      startAllgather: bind('Iallgather', ...buffer, ...buffer, handle, 'void *'),
      alltoall: bind('Alltoall', ...buffer, ...buffer, handle),
      planSend: bind('Send_init', ...buffer, 'int', 'int', handle, 'void *'),
      planReceive: bind('Recv_init', ...buffer, 'int', 'int', handle, 'void *'),
      startAll: bind('Startall', 'int', 'void *'),
      testAll: bind('Testall', 'int', 'void *', 'void *', 'intptr_t'),
      waitAll: bind('Waitall', 'int', 'void *', 'intptr_t'),
      free: bind('Request_free', 'void *'),
      finalize: bind('Finalize'),
    };
    this.request = this.handles.requests(1);
    const { answer } = this;
    bind('Initialized', 'void *')(answer);
    this.ownsMpi = !answer[0];
    if (this.ownsMpi)
      bind('Init_thread', 'void *', 'void *', 'int', 'void *')(null, null, THREAD_FUNNELED, answer);
    [this.rank, this.size] = ['Comm_rank', 'Comm_size'].map((name) => {
      bind(name, handle, 'void *')(world, answer);
      return answer[0];
    });
  }

  /** Starts MPI. A process can do that only once. */
  static async open({ libraries, size }: Launch): Promise<Library> {
    const library = new Library(await loadLibrary(libraries));
    if (size === undefined || size === library.size) return library;
    library.close();
    throw new BackendError(
      'unavailable',
      `The launcher started ${size} ranks, but the MPI library sees ${library.size}, so they do not belong together. ` +
        'With srun, give --mpi=pmix or --mpi=pmi2 before the command; or set WESSELS_MPI_LIBRARY to the right library.',
    );
  }

  /** Fills `all` with every rank's `own`, in the order of the ranks. */
  allgather(own: ArrayBufferView, all: ArrayBufferView): void {
    const { byte, world } = this.handles;
    const bytes = own.byteLength;
    if (!this.sleeps) return void this.calls.allgather(own, bytes, byte, all, bytes, byte, world);
    // MPI reads the input later, so it goes where the caller keeps it from being collected.
    const kept = new Uint8Array(all.buffer, all.byteOffset + this.rank * bytes, bytes);
    kept.set(new Uint8Array(own.buffer, own.byteOffset, bytes));
    this.calls.startAllgather(this.handles.inPlace, 0, byte, all, bytes, byte, world, this.request);
    this.wait(this.request);
  }

  /** Gives rank k the k-th number, and returns what each rank had for this one. */
  alltoall(numbers: Float64Array): Float64Array {
    const { byte, world } = this.handles;
    const received = new Float64Array(this.size);
    const bytes = Float64Array.BYTES_PER_ELEMENT;
    this.calls.alltoall(numbers, bytes, byte, received, bytes, byte, world);
    return received;
  }

  plan(sends: Message[], receives: Message[]): Transfer {
    const { calls, handles, answer } = this;
    const [incoming, outgoing] = [receives.flatMap(partsOf), sends.flatMap(partsOf)];
    const parts = [...incoming, ...outgoing];
    const requests = handles.requests(parts.length);
    parts.forEach(({ peer, data }, n) => {
      const plan = n < incoming.length ? calls.planReceive : calls.planSend;
      plan(data, data.byteLength, handles.byte, peer, TAG, handles.world, requests.subarray(n));
    });
    if (!parts.length) return { start() {}, finish() {}, free() {} };
    return {
      start() {
        calls.startAll(parts.length, requests);
        // Most libraries move a long message only while they are being called.
        calls.testAll(parts.length, requests, answer, handles.statusesIgnore);
      },
      finish: () => this.wait(requests),
      free: () => parts.forEach((_, n) => calls.free(requests.subarray(n))),
    };
  }

  /** Sends and receives these messages once. */
  transfer(sends: Message[], receives: Message[]): void {
    const transfer = this.plan(sends, receives);
    transfer.start();
    transfer.finish();
    transfer.free();
  }

  close(): void {
    if (!this.ownsMpi) return;
    if (this.handles === MPICH && this.size > 1) Atomics.wait(NEVER_WOKEN, 0, 0, PARTING_MS);
    this.calls.finalize();
  }

  private wait(requests: BigUint64Array | Int32Array): void {
    const { calls, answer } = this;
    const { statusesIgnore } = this.handles;
    if (!this.sleeps) return void calls.waitAll(requests.length, requests, statusesIgnore);
    for (const began = performance.now(); ;) {
      calls.testAll(requests.length, requests, answer, statusesIgnore);
      if (answer[0]) break;
      const waited = performance.now() - began;
      if (waited > SPIN_MS) Atomics.wait(NEVER_WOKEN, 0, 0, Math.min(LONGEST_NAP_MS, NAP_SHARE * waited));
    }
  }
}
