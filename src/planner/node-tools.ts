import { execa } from 'execa';
import { bash, fillBash } from '../bash-template.js';
import { sumOf } from '../numbers.js';
import { type Cluster, clusterOfType, type NodeType } from '../profile/cluster.js';
import { exportLines, setupLines } from '../shell.js';
import { toolFor } from '../workloads/registry.js';
import { toolWords } from '../workloads/run-tool.js';

const TIMEOUT_MS = 60_000;
/**
 * As in "blastp: 2.12.0+", "diamond version 2.1.3" or "# HMMER 3.4 (Aug 2023)". A wrapper may print
 * a banner before it.
 */
const VERSION_LINE = /^\S+(:| version) \d\S*$|^# \S+ \d+\.\d/;

interface FoundTool {
  path: string;
  version: string;
}

/** Undefined if the set-up lines or the tool do not work here, as on a login node without a GPU. */
async function findToolAfter(
  setup: string[],
  versionCommand: string[],
  environment: Record<string, string>,
): Promise<FoundTool | undefined> {
  const script = fillBash('planner/print-tool-version.sh', {
    setup: bash(setupLines(setup)),
    exports: bash(exportLines(environment)),
    program: versionCommand[0],
    versionCommand,
  });
  const { failed, stdout } = await execa('bash', ['-c', script], {
    stdin: 'ignore',
    reject: false,
    timeout: TIMEOUT_MS,
  });
  const [path, ...lines] = stdout.split('\n');
  const version = lines.find(line => VERSION_LINE.test(line)) ?? lines[0];
  if (failed || !path || !version) return undefined;
  return { path, version };
}

/** What the user should know of a node type whose tool is not the planned one. */
function describeDifference(
  program: string,
  { name }: NodeType,
  tool: FoundTool | undefined,
  planned: FoundTool,
): string | undefined {
  if (!tool) {
    return (
      `${program} does not run here after the setup of node type ${name}. ` +
      `Tasks there will fail unless they find "${planned.version}".`
    );
  }
  if (tool.version !== planned.version) {
    return (
      `Node type ${name} is left out: it has "${tool.version}", and this run uses ` +
      `"${planned.version}". --node-type ${name} runs everything with that version.`
    );
  }
  if (tool.path !== planned.path) {
    return (
      `Node type ${name} runs ${tool.path}. It reports the same version as ${planned.path}, ` +
      'and is assumed to give the same results.'
    );
  }
  return undefined;
}

/** A tool that does not run here may still have the right version on its nodes. */
function mayMatch(tool: FoundTool | undefined, planned: FoundTool): boolean {
  return !tool || tool.version === planned.version;
}

/**
 * Results of two versions of a tool must not be mixed, so every task checks that it finds the
 * planned one. This leaves out the node types that are known to fail that check. If all would, the
 * whole run moves to the first and its version.
 */
export async function withOneToolVersion(
  cluster: Cluster,
  versionCommand: string[],
  notes: string[],
): Promise<Cluster> {
  const { nodeTypes, setup } = cluster;
  const hasOwnSetup = (type: NodeType): boolean => type.setup.join('\n') !== setup.join('\n');
  if (!nodeTypes?.some(hasOwnSetup)) return cluster;

  const program = versionCommand[0]!;
  const words = [...toolWords(program, cluster), ...versionCommand.slice(1)];
  const { environment = {} } = toolFor(versionCommand);
  const [defaultTool, ...typeTools] = await Promise.all(
    [cluster, ...nodeTypes].map(nodes => findToolAfter(nodes.setup, words, environment)),
  );

  const keepsDefault = defaultTool && typeTools.some(tool => mayMatch(tool, defaultTool));
  const planned = keepsDefault ? defaultTool : typeTools.find(Boolean);
  if (!planned) return cluster;
  let base = cluster;
  if (!keepsDefault) {
    const type = nodeTypes[typeTools.indexOf(planned)]!;
    base = clusterOfType(cluster, type);
    notes.push(
      `Every stage runs with "${planned.version}" from ${planned.path}, ` +
        `as node type ${type.name} does, so the output is that program's.`,
    );
  }

  const keptTypes: NodeType[] = [];
  for (const [index, type] of nodeTypes.entries()) {
    const tool = typeTools[index];
    const note = describeDifference(program, type, tool, planned);
    if (note) notes.push(note);
    if (mayMatch(tool, planned)) keptTypes.push(type);
  }
  const keptCores = sumOf(keptTypes, type => type.cores);
  return { ...base, cores: Math.min(cluster.cores, keptCores), nodeTypes: keptTypes };
}
