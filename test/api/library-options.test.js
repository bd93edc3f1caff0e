import t from 'tap';
import { parsePlanOptions } from '../../dist/api/library-options.js';
import { cancel, plan, status, submit } from '../../dist/index.js';

const command = ['blastp', '-query', 'q.fa'];

t.test('a wrong option is refused by name', async t => {
  const refusals = [
    [() => plan(), /plan: expected an object of options/],
    [() => plan({}), /command: expected an array/],
    [() => plan({ command: 'blastp -query q.fa' }), /command: expected an array.*'blastp -query/],
    [() => plan({ command: ['blastp', undefined] }), /command: expected an array/],
    [() => plan({ command, identicle: true }), /"identicle"; did you mean "identical"/],
    [() => plan({ command, 'db-segments': 2 }), /did you mean "dbSegments"/],
    [() => plan({ command, strategy: 'db' }), /strategy: expected "auto", .* but got 'db'/],
    [() => plan({ command, scheduler: 'sge' }), /scheduler: expected "local", "slurm"/],
    [() => plan({ command, force: 'false' }), /force: expected true or false/],
    [() => plan({ command, querySegments: 1.5 }), /querySegments: expected a whole number/],
    [() => plan({ command, dir: '' }), /dir: expected a path/],
    [() => submit('run', { wiat: true }), /submit: unknown option "wiat"; did you mean "wait"/],
    [() => submit('run', { signal: 'SIGINT' }), /signal: expected an AbortSignal/],
    [() => status(), /status: dir: expected a path/],
    [() => cancel({ dir: 'run' }), /cancel: dir: expected a path/],
  ];
  for (const [call, message] of refusals) {
    await t.rejects(call(), { name: 'InputError', message }, String(message));
  }
});

t.test("the command's defaults and values apply", async t => {
  const given = { command: ['blastp', '-outfmt', 6], strategy: 'auto', cores: null };
  t.strictSame(parsePlanOptions(given), {
    command: ['blastp', '-outfmt', '6'],
    dir: 'hpcgen-run',
    strategy: undefined,
  });
});
