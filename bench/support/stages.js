// The cost of each stage of a run, from its tasks' own records.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder } from './measure.js';

const readJson = (...parts) => JSON.parse(readFileSync(join(folder, ...parts), 'utf8'));
const sum = numbers => numbers.reduce((total, number) => total + number, 0);

function figuresOf(dir, stage) {
  const names = readdirSync(join(folder, dir, 'records', stage), { recursive: true });
  const done = names.filter(name => name.endsWith('.done'));
  const records = done.map(name => readJson(dir, 'records', stage, name));
  const seconds = records.map(({ cpuSeconds }) => cpuSeconds);
  return {
    tasks: records.length,
    cpu: sum(seconds),
    slowest: Math.max(...seconds),
    megabytes: Math.max(...records.map(({ peakMemoryBytes }) => peakMemoryBytes)) / 1e6,
    bytesOf: name => sum(records.map(({ outputs }) => outputs[name])),
  };
}

/** By the name of each stage that has run. */
export function stagesOf(dir) {
  const names = readJson(dir, 'plan.json').stages.map(({ name }) => name);
  const stages = names.map(name => [name, figuresOf(dir, name)]);
  return Object.fromEntries(stages.filter(([, { tasks }]) => tasks > 0));
}

export function printStages(stages) {
  for (const [name, { tasks, cpu, slowest, megabytes }] of Object.entries(stages)) {
    const columns = [
      `${name} (${tasks})`.padEnd(20),
      `${cpu.toFixed(2).padStart(9)} s CPU`,
      `${slowest.toFixed(2).padStart(9)} s in the slowest`,
      `${megabytes.toFixed(0).padStart(7)} MB`,
    ];
    console.log(`    ${columns.join('')}`);
  }
}

/** `measureAt` returns the bases that it worked on, and the CPU time of each stage. */
export async function printSlopes(sizes, measureAt) {
  const small = await measureAt(sizes[0]);
  const large = await measureAt(sizes[1]);
  for (const [name, seconds] of Object.entries(large.seconds)) {
    const slope = (seconds - small.seconds[name]) / (large.bases - small.bases);
    const times = `${small.seconds[name].toFixed(2)} s and ${seconds.toFixed(2)} s`;
    console.log(`${name}: ${times}, which is ${(1e9 * slope).toFixed(2)} ns for each base`);
  }
}
