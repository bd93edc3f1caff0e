import t from 'tap';
import { accessTo } from '../../../../dist/launch/slurm/site/access.js';

const accounting = {
  enforced: true,
  defaultAccount: 'home',
  associations: [
    { Account: 'home', QOS: 'normal', MaxSubmit: '500', MaxJobs: '50' },
    { Account: 'lab', QOS: 'normal,long', GrpTRES: 'cpu=64' },
  ],
  accounts: [],
  qos: [
    { Name: 'normal', MaxSubmitPU: '1000' },
    { Name: 'long', MaxWall: '7-00:00:00' },
    { Name: 'part', MaxJobsPU: '10' },
  ],
};
const access = partition =>
  accessTo({ PartitionName: 'p', ...partition }, accounting, { user: 'me', groups: [] });

t.has(
  access({}),
  { account: 'home', limits: { queuedJobs: { value: 1000 }, runningJobs: { value: 50 } } },
  "a QOS overrides the account's limit",
);
t.has(access({ QoS: 'part' }).limits.runningJobs, { value: 10, source: 'MaxJobsPU of QOS part' });
t.has(access({ AllowQos: 'long' }), {
  account: 'lab',
  directives: [{ text: '--qos=long' }],
  limits: { walltimeSeconds: { value: 604_800 }, cores: { value: 64 } },
});
t.match(access({ AllowAccounts: 'others' }).obstacle, /allows none of your accounts/);
t.same(access({}).limits.queuedJobs.scope, { qos: 'normal' }, 'a QOS counts only its own jobs');

accounting.accounts = [
  { Account: 'home', GrpTRESMins: 'billing=0' },
  { Account: 'lab', ParentName: 'faculty' },
  { Account: 'faculty', GrpSubmit: '30' },
];
t.has(
  access({}),
  {
    account: 'lab',
    defaultAccountObstacle: 'GrpTRESMins of account home is 0',
    limits: { queuedJobs: { value: 30, scope: { accounts: ['lab'] } } },
  },
  'an account without a budget is passed over, and a parent limits the other',
);
