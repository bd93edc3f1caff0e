// Capacity for the tools that have sizes of their own. test/e2e/reports.test.js compares it with
// their plans.
import t from 'tap';
import { questionFrom } from '../../dist/capacity/question.js';
import { describeCapacity } from '../../dist/report/capacity/describe.js';
import { asMarkdown } from '../../dist/report/markdown.js';

const RUN = { tool: 'demux', queries: '8M' };

await t.test('cycles are read as facilities write them', async t => {
  const letters = { 100: 100, '1x75': 75, '2x151': 302, '2 × 50': 100, '28+90': 118 };
  for (const [cycles, expected] of Object.entries(letters)) {
    const { problem } = await questionFrom({ ...RUN, cycles }, []);
    t.equal(problem.queryLetters, 8e6 * expected, cycles);
  }
});

await t.test('what is left out is listed as assumed', async t => {
  const { assumptions } = await questionFrom({ ...RUN, lanes: '2', cluster: 'cascades' }, []);
  t.strictSame(assumptions, [
    'The run is assumed to have 150 + 150 cycles (--cycles).',
    'The run is assumed to have 1 tile in each lane (--tiles).',
    'The run is assumed to have 24 samples (--samples).',
  ]);
});

await t.test('their reports mention no database', async t => {
  for (const options of [RUN, { tool: 'index', 'db-letters': '1M' }]) {
    const report = describeCapacity(await questionFrom({ ...options, cores: '8' }, []));
    t.notMatch(asMarkdown(report), /database|quer|search|undefined|NaN/i, options.tool);
  }
});

await t.test('wrong sizes are refused, with the fix', async t => {
  const refusals = [
    [{ tool: 'demux' }, /no reads: .* --queries/],
    [{ ...RUN, cycles: '151,8,151' }, /--cycles: expected/],
    [{ ...RUN, queries: '5', tiles: '6' }, /6 tiles cannot hold only 5 clusters/],
    [{ ...RUN, tiles: '1M' }, /at most 50,000/],
    [{ ...RUN, 'db-size': '1GB' }, /--db-size does not apply to demux; use --queries, --cycles/],
    [{ ...RUN, growth: '2' }, /--growth: demux has no database/],
    [{ ...RUN, tool: 'pipeline' }, /no reference: .* --db-letters/],
    [{ ...RUN, tool: 'pipeline --aligner star' }, /--aligner: expected bwa/],
    [{ tool: 'index', 'db-letters': '5G' }, /--db-letters: an index holds at most/],
    [{ queries: '5', 'db-size': '1GB', lanes: '2' }, /--lanes does not apply to blastp/],
  ];
  for (const [options, message] of refusals) {
    await t.rejects(questionFrom(options, []), { name: 'InputError', message }, String(message));
  }
  await t.rejects(questionFrom({ lanes: '2' }, ['demux']), /or --lanes, not both/);
});
