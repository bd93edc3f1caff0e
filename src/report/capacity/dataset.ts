import type { Report } from '../description.js';
import type { Capacity } from './analyse.js';

/** The CSV's table. Its columns are a promise, so new ones go at the end. */
export function datasetOf(capacity: Capacity): Report['dataset'] {
  const { scaling, tool, calibrated, cluster, costUnit } = capacity;
  const records = scaling.map(plan => ({
    cores: plan.cores,
    nodes: plan.nodes,
    strategy: plan.strategy,
    querySegments: plan.querySegments,
    dbSegments: plan.dbSegments,
    threads: plan.threads,
    searchSeconds: plan.predictedSeconds.search,
    ioSeconds: plan.predictedSeconds.io,
    communicationSeconds: plan.predictedSeconds.communication,
    totalSeconds: plan.predictedSeconds.total,
    lowSeconds: plan.rangeSeconds[0],
    highSeconds: plan.rangeSeconds[1],
    coreHours: plan.coreHours,
    cost: plan.cost,
    efficiency: plan.efficiency,
    rejected: plan.rejected,
    tool,
    calibrated,
    cluster: cluster.name,
    nodeType: cluster.nodeType,
    intermediateBytes: plan.intermediateBytes,
    costUnit,
  }));
  return { columns: Object.keys(records[0]!), rows: records.map(record => Object.values(record)) };
}
