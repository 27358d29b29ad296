// Runs a program on the device. The host only keeps it supplied with stages, and watches the records go by.
import { platform } from '../../../platform.js';
import { SCALAR_COUNT } from '../../backend.js';
import { numberStages, type Program, type Stage, type Steering } from '../../steering/program.js';
import { ALWAYS, workOf, type Job } from '../batch.js';
import type { Machine } from '../machine.js';
import { PROGRAM_START, PROGRAM_WORDS, programPart, skipped, type Reading } from '../record.js';
import { decisionsOf, type Decisions } from './decisions.js';
import { Schedule, type Habit } from './schedule.js';

/** A batch takes this share of the work so far, so that little is queued in vain when the program ends. */
const BATCH_SHARE = 1 / 8;
/** But no more than this many batches fill one round trip. */
const BATCHES_PER_TRIP = 4;
/** Keeps the host's own turn short, and the queue finite while the device's speed is only guessed. */
const [MOST_BATCH_STAGES, MOST_BATCHES] = [256, 32];

/** Stages that were sent together, and the record that follows them. */
interface Batch {
  readonly stages: Set<number>;
  readonly work: number;
  readonly reading: Promise<Reading>;
}

/** One run of a program. */
class Course {
  readonly decisions: Decisions;
  private readonly stages: Stage[];
  private readonly schedule: Schedule;
  private readonly recorded = new Map<number, { jobs: Job[]; work: number }>();
  /** The work of the batches that have come back. */
  private landed = 0;
  /** The program's part of the last record. */
  private words: Uint32Array = new Uint32Array(PROGRAM_WORDS);
  private batches: Batch[] = [];

  constructor(
    private readonly machine: Machine,
    private readonly program: Program,
    habits: Map<string, Habit>,
    private readonly newSerial: () => number,
  ) {
    this.stages = numberStages(program);
    this.decisions = decisionsOf(this.stages, program);
    this.schedule = new Schedule(
      this.stages,
      program,
      habits,
      (stage) => this.recorded.get(stage)!.jobs.length,
    );
    program.memory.set('times', 1);
  }

  async run(): Promise<void> {
    const { machine, stages } = this;
    machine.fusion.scalarKernel = this.decisions.kernel;
    for (let current = 0; current < stages.length;) {
      await stages[current].prepare?.();
      this.resume();
      do current = await this.follow(current);
      while (current < stages.length && !stages[current].prepare);
    }
  }

  /** Uploads the memory to a device that has stopped. Whatever is still in flight does nothing. */
  private resume(): void {
    const words = this.words.slice();
    const { memory, serial, costs } = programPart(words);
    memory.set(this.decisions.names.map((name) => this.program.memory.get(name) ?? 0));
    costs.set(this.stages.map(({ cost }) => cost));
    serial[0] = this.newSerial();
    this.machine.fusion.flush();
    this.machine.queue.write(this.machine.queue.control, 4 * PROGRAM_START, words);
    this.words = words;
    this.batches = [];
    this.recorded.clear();
  }

  /** Tops up the queue, takes in the oldest record, and returns the stage whose turn it was then. */
  private async follow(current: number): Promise<number> {
    const { pace } = this.machine.queue;
    const { batches, program } = this;
    for (const stage of [current, ...this.schedule.cycle])
      if (!this.recorded.has(stage)) await this.record(stage);
    if (!batches.some(({ stages }) => stages.has(current))) this.schedule.jumpTo(current);
    const share = pace.expectedMs(BATCH_SHARE * this.landed);
    const batchMs = Math.min(
      this.machine.profile.submitMs,
      Math.max(pace.latencyMs / BATCHES_PER_TRIP, share),
    );
    const aheadMs = () => pace.expectedMs(batches.reduce((sum, { work }) => sum + work, 0));
    while (
      batches.length < 2 ||
      (batches.length < MOST_BATCHES && aheadMs() < pace.latencyMs + 2 * batchMs)
    ) {
      batches.push(this.send(batchMs));
    }

    // A driver that works during `submit` answers only when the event loop runs.
    await platform.pause();
    const oldest = batches.shift()!;
    const words = (await oldest.reading).program;
    this.landed += oldest.work;
    const { memory, serial, runs, exits } = programPart(words);
    if (serial[0] !== programPart(this.words).serial[0]) throw skipped("a method's memory did not arrive");
    this.words = words;
    this.decisions.names.forEach((name, index) => {
      if (!program.inputs.includes(name)) program.memory.set(name, memory[index]);
    });
    const next = program.memory.get('next')!;
    this.schedule.learn({ runs, exits }, next);
    program.watch();
    this.sendInputs(memory);
    return next;
  }

  /** Sends each input until a record shows it. */
  private sendInputs(shown: Float32Array): void {
    const { queue } = this.machine;
    for (const name of this.program.inputs) {
      const index = this.decisions.names.indexOf(name);
      const wanted = Float32Array.of(this.program.memory.get(name) ?? 0);
      if (wanted[0] !== shown[index]) queue.write(queue.control, 4 * (PROGRAM_START + index), wanted);
    }
  }

  private send(batchMs: number): Batch {
    const { queue } = this.machine;
    const stages = new Set<number>();
    let [work, count] = [0, 0];
    do {
      const stage = this.schedule.next();
      const record = this.recorded.get(stage)!;
      for (const job of record.jobs) queue.push(job, stage === 0 ? ALWAYS : stage + 1);
      stages.add(stage);
      work += record.work;
    } while (++count < MOST_BATCH_STAGES && queue.pace.expectedMs(work) < batchMs);
    const reading = this.machine.read();
    // It may come after the program's end. A failure then shows in the session's next reading.
    reading.catch(() => {});
    return { stages, work, reading };
  }

  /** Makes a stage's jobs, which are then queued many times. */
  private async record(stage: number): Promise<void> {
    const { machine } = this;
    const work = machine.record(() => {
      this.stages[stage].work?.();
      this.stages[stage].look?.();
      machine.fusion.flush(stage + 1);
    });
    const jobs = work.filter((item) => typeof item !== 'function');
    if (jobs.length < work.length) {
      for (const item of work) if (typeof item === 'function') await item();
      return this.record(stage);
    }
    const total = jobs.reduce((sum, job) => sum + machine.profile.dispatchWork + workOf(job), 0);
    this.recorded.set(stage, { jobs, work: total });
  }
}

export class DeviceSteering implements Steering {
  private readonly habits = new Map<string, Habit>();
  private serial = 0;
  private course?: Course;

  constructor(private readonly machine: Machine) {}

  run(program: Program): Promise<void> {
    this.course = new Course(this.machine, program, this.habits, () => ++this.serial);
    return this.course.run();
  }

  registerOf(name: string): number {
    return SCALAR_COUNT + this.course!.decisions.names.indexOf(name);
  }
}
