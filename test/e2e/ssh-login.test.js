// Logging in to a real sshd. A login that succeeds gets as far as finding no such run there.
import { appendFileSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import t from 'tap';
import { tool, words } from '../support/command.js';
import { assertExit, textOf, until } from '../support/runs.js';
import { writeProfile } from '../support/slurm.js';
import { laptop, startSshd } from '../support/ssh.js';

const sshd = await startSshd(t);
const PLAN = 'plan --cluster cluster.yaml --dir run -- blastp -query absent.fa -db absent';
const LOGGED_IN = /cluster: absent/;
const PASSPHRASE = 'correct horse battery';
const KEY = `IdentityFile ${sshd.file('client_key')}`;
const logins = sshd.countLogins;

function prepared(t, port) {
  const here = laptop(t, sshd, port);
  writeProfile(here.cwd, { ssh: here.ssh });
  return here;
}

function filesUnder(folder) {
  const paths = readdirSync(folder, { recursive: true }).map(name => join(folder, name));
  return paths.filter(path => statSync(path).isFile());
}

async function lockedKey(cwd, type) {
  await tool(words(`ssh-keygen -q -t ${type} -N '${PASSPHRASE}' -a 1 -f .ssh/locked`), { cwd });
  appendFileSync(sshd.file('authorized_keys'), textOf(cwd, '.ssh/locked.pub'));
}

await t.test(
  'a jump host from an included file, and a hashed entry for the second type of host key',
  async t => {
    const { cwd, cli, write, configure } = prepared(t);
    mkdirSync(join(cwd, '.ssh/more'));
    write(
      '.ssh/more/work',
      `\ufeffHost cluster\r\n\tProxyJump=gateway\r\nHost gateway cluster\r\n\t${KEY}\r\n`,
    );
    configure('Host *\nInclude more/*');
    write('.ssh/known_hosts', sshd.knownLine(sshd.port, 'second_host_key'));
    await tool(words('ssh-keygen -H -f .ssh/known_hosts'), { cwd });
    const before = logins();
    assertExit(t, await cli(PLAN), 2, LOGGED_IN);
    t.equal(logins() - before, 2);
  },
);

await t.test(
  'a changed host key is refused even on a terminal, and an unknown one without a terminal',
  async t => {
    const { cli, write, converse } = prepared(t);
    const before = logins();
    write('.ssh/known_hosts', `# ours\n${sshd.knownLine(sshd.port, 'client_key')}`);
    assertExit(t, await converse(PLAN, []), 1, /host key of cluster has changed[^]*known_hosts:2/);
    write('.ssh/known_hosts', `@revoked ${sshd.knownLine()}`);
    assertExit(t, await cli(PLAN), 1, /is revoked/);
    write('.ssh/known_hosts', '');
    assertExit(t, await cli(PLAN), 1, /is not known: ssh-ed25519 SHA256:/);
    assertExit(t, await converse(PLAN, [[/yes\/no/, 'no']]), 1, /not confirmed/);
    t.equal(logins(), before, 'no login was tried');
  },
);

await t.test(
  'a new host, a passphrase and a second factor, each mistyped once, leave no secret behind',
  async t => {
    const { cwd, cli, write, configure, converse } = prepared(t, sshd.secondFactorPort);
    await lockedKey(cwd, 'ed25519');
    configure('IdentityFile ~/.ssh/locked\nHashKnownHosts yes');
    write('.ssh/known_hosts', '');
    const answers = [
      [/yes\/no/, 'yes'],
      [/Passphrase/, 'wrong'],
      [/Passphrase/, PASSPHRASE],
      [/Password/, '000000'],
      [/Password/, sshd.code],
    ];
    const result = await converse(PLAN, answers);
    assertExit(t, result, 2, LOGGED_IN);
    t.same(answers, []);
    const findHost = `ssh-keygen -F [127.0.0.1]:${sshd.secondFactorPort} -f .ssh/known_hosts`;
    await t.resolves(tool(words(findHost), { cwd }), 'OpenSSH finds the new entry');
    const files = [...filesUnder(cwd), ...filesUnder(sshd.home)];
    for (const secret of [PASSPHRASE, sshd.code]) {
      t.notMatch(result.stderr, secret, 'a secret is not shown');
      const holders = files.filter(path => readFileSync(path, 'latin1').includes(secret));
      t.same(holders, [], 'or stored');
    }
    assertExit(t, await cli(PLAN), 1, /needs a passphrase, and there is no terminal/);
  },
);

await t.test("the agent's key", async t => {
  const { cwd, env, cli, configure } = prepared(t);
  await tool(words("ssh-keygen -q -t rsa -b 2048 -N '' -f held"), { cwd });
  appendFileSync(sshd.file('authorized_keys'), textOf(cwd, 'held.pub'));
  configure('');
  assertExit(t, await cli(PLAN), 1, /refused the login; it accepts publickey/);
  env.SSH_AUTH_SOCK = join(cwd, 'agent');
  const agent = tool(['ssh-agent', '-D', '-a', env.SSH_AUTH_SOCK], { reject: false });
  t.teardown(() => agent.kill());
  await until('the agent', () => readdirSync(cwd).includes('agent'));
  await tool(words('ssh-add held'), { cwd, env: { SSH_AUTH_SOCK: env.SSH_AUTH_SOCK } });
  assertExit(t, await cli(PLAN), 2, LOGGED_IN);
});
