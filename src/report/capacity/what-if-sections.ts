// The sections of a capacity report on larger databases and on other node types.
import { counted, describeBytes, grouped } from '../../words.js';
import type { Section } from '../description.js';
import { describeAmount, describeSplit } from '../quantities.js';
import type { Capacity } from './analyse.js';
import { timeCell, usageCells, usageHeadings, withRejectionNote } from './phrases.js';
import { isSearch, type Question } from './question.js';

export function growthSection(capacity: Capacity, question: Question): Section {
  const { growth, cluster } = capacity;
  const rows = growth.map(row => [
    `${row.factor} x`,
    describeBytes(row.dbBytes),
    row.strategy,
    describeSplit(row),
    timeCell(row),
    ...usageCells(row, capacity),
  ]);
  const cores = counted(cluster.cores, 'core');
  const legend = `The same input on the whole cluster (${cores}), with a new plan for each size.`;
  return {
    title: isSearch(question) ? 'Database growth' : 'Larger references',
    paragraphs: [withRejectionNote(legend, growth)],
    table: {
      headings: ['Size', 'On disk', 'Strategy', 'Split', 'Time', ...usageHeadings(capacity)],
      rows,
      wordColumns: [0, 2],
    },
  };
}

export function nodeTypeSection(capacity: Capacity): Section {
  const { nodeTypes } = capacity;
  const rows = nodeTypes.map(row => [
    row.name,
    describeAmount(row.speed),
    grouped(row.nodes),
    grouped(row.cores),
    describeBytes(row.memoryPerNodeBytes),
    row.strategy,
    timeCell(row),
    ...usageCells(row, capacity),
  ]);
  const legend =
    'The whole run on each node type alone. "hpcgen plan" also tries several types at once.';
  return {
    title: 'Node types',
    paragraphs: [withRejectionNote(legend, nodeTypes)],
    table: {
      headings: [
        'Type',
        'Speed',
        'Nodes',
        'Cores',
        'Node memory',
        'Strategy',
        'Time',
        ...usageHeadings(capacity),
      ],
      rows,
      wordColumns: [0, 5],
    },
  };
}
