// Real searches on two cores: the prediction beside the time taken, the chosen plan beside a grid, hpcgen beside its peers.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { words } from '../test/support/command.js';
import { expect, folder, HPCGEN, isWanted, mean, measure, median, percent, prepare, remove, rounds } from './support/measure.js';
import { prepareWorkloads, WORKLOADS } from './support/workloads.js';

const CHOSEN = 'chosen plan';
const hpcgen = line => [...HPCGEN, ...words(line)];

async function runPlan(name, command) {
  const [querySegments, dbSegments, threads] = name.split('x');
  const split = name === CHOSEN ? '' : `--query-segments ${querySegments} --db-segments ${dbSegments} --threads ${threads}`;
  const { wall, stdout } = await measure(`hpcgen run, ${name}`, hpcgen(`run --json --cluster profile.yaml --dir run ${split} -- ${command}`));
  const plan = JSON.parse(stdout);
  const { predictedSeconds, actualSeconds } = JSON.parse((await prepare(hpcgen('report run --json'))).stdout);
  console.log(`    ${plan.querySegments}x${plan.dbSegments}x${plan.threads}: predicted ${predictedSeconds.total.toFixed(1)} s, took ${actualSeconds.total.toFixed(1)} s after planning`);
  // Slices of the database would otherwise be there for the next run.
  remove('run', 'cache');
  return { wall, error: predictedSeconds.total / actualSeconds.total - 1 };
}

/** Each round calibrates afresh, then runs everything once. Every other round goes backwards, so that a drifting machine favours nobody. */
async function timeWorkload({ command, oneCore, peers, plans }) {
  const unsplit = Object.entries({ 'one core': oneCore, ...peers }).map(([name, line]) => [name, () => measure(name, ['bash', '-c', line])]);
  const contenders = [...unsplit, ...[CHOSEN, ...plans].map(name => [name, () => runPlan(name, command)])];
  const results = Object.fromEntries(contenders.map(([name]) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    writeFileSync(join(folder, 'profile.yaml'), 'scheduler: local\ncoresPerNode: 2\n');
    await measure('hpcgen calibrate', hpcgen(`calibrate --cluster profile.yaml -- ${command}`));
    for (const [name, run] of round % 2 === 0 ? contenders.toReversed() : contenders) results[name].push(await run());
  }
  return results;
}

const wallOf = runs => median(runs.map(({ wall }) => wall));

function judgeSpeed(name, { peers, plans }, results) {
  const speedUp = contender => wallOf(results['one core']) / wallOf(results[contender]);
  const fastestOf = contenders => contenders.reduce((a, b) => (speedUp(b) > speedUp(a) ? b : a));
  const [peer, plan] = [fastestOf(Object.keys(peers)), fastestOf(plans)];
  console.log(`${name}: one core ${wallOf(results['one core']).toFixed(1)} s; ${[...Object.keys(peers), CHOSEN, ...plans].map(other => `${other} ${speedUp(other).toFixed(2)} ×`).join(', ')}`);
  expect(speedUp(plan) <= 1.05 * speedUp(CHOSEN), `the chosen plan within 5% of the grid's best, ${plan}: ${percent(speedUp(plan) / speedUp(CHOSEN) - 1)}`);
  expect(speedUp(CHOSEN) >= speedUp(peer), `no slower than the best peer, ${peer}: ${(speedUp(CHOSEN) / speedUp(peer)).toFixed(2)} × its speed`);
  expect(speedUp(CHOSEN) >= 1.9, `at least 1.9 × one core: ${speedUp(CHOSEN).toFixed(2)} ×`);
}

function judgePredictions(all) {
  const cases = all.flatMap(([name, results]) => Object.entries(results).filter(([, runs]) => 'error' in runs[0]).map(([plan, runs]) => ({ name, plan, runs })));
  const errorOf = ({ runs }) => median(runs.map(({ error }) => error));
  for (const [name] of all) console.log(`${name}: predicted over actual, less 1: ${cases.filter(one => one.name === name).map(one => `${one.plan} ${percent(errorOf(one))}`).join(', ')}`);
  const errors = cases.map(one => Math.abs(errorOf(one)));
  const spreads = all.flatMap(([, results]) => Object.values(results)).map(runs => {
    const walls = runs.map(({ wall }) => wall);
    return (Math.max(...walls) - Math.min(...walls)) / median(walls);
  });
  console.log(`The machine's own spread, slowest less fastest over the median of ${rounds} runs: ${percent(mean(spreads))} on average, ${percent(Math.max(...spreads))} at most`);
  console.log(`Mean error of one calibration against one run: ${percent(mean(cases.flatMap(({ runs }) => runs.map(({ error }) => Math.abs(error)))))}`);
  expect(mean(errors) <= 0.05, `mean error of ${errors.length} medians at most 5%: ${percent(mean(errors))}`);
  expect(Math.max(...errors) <= 0.15, `none above 15%: ${percent(Math.max(...errors))}`);
}

await prepareWorkloads();
const all = [];
for (const [name, workload] of Object.entries(WORKLOADS).filter(([wanted]) => isWanted(wanted))) {
  console.log(workload.command);
  all.push([name, await timeWorkload(workload)]);
  judgeSpeed(name, workload, all.at(-1)[1]);
}
judgePredictions(all);
