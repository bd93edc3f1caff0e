import { commandLine } from '../../shell.js';
import type { Report } from '../description.js';
import { analyseCapacity } from './analyse.js';
import { assumptionsOf } from './assumptions.js';
import { datasetOf } from './dataset.js';
import { findingsOf } from './findings.js';
import { loadSection } from './load-section.js';
import { answerSentence, caveatOf, figuresOf } from './opening.js';
import type { Question } from './question.js';
import { requestParagraph } from './request.js';
import { limitSection, scalingSection } from './scaling-sections.js';
import { storageSection } from './storage-section.js';
import { growthSection, nodeTypeSection } from './what-if-sections.js';

export function describeCapacity(question: Question): Report {
  const { capacity, rivals } = analyseCapacity(question);
  const assumptions = assumptionsOf(question, capacity);
  const summary = answerSentence(capacity);
  const paragraph = requestParagraph(capacity, question);

  const sections = [
    scalingSection(capacity, question),
    limitSection(capacity, question),
    storageSection(capacity, question),
    loadSection(rivals, question),
  ];
  if (capacity.nodeTypes.length > 1) sections.push(nodeTypeSection(capacity));
  if (capacity.growth.length > 0) sections.push(growthSection(capacity, question));
  sections.push({ title: 'Assumptions', points: assumptions });

  const work = question.command ? commandLine(question.command) : question.wording.subject;
  return {
    title: 'Capacity report',
    subject: `${work}, on ${capacity.cluster.name}`,
    answer: summary,
    caveat: caveatOf(capacity, question),
    figures: figuresOf(capacity),
    quotation: paragraph ? { title: 'For an allocation request', text: paragraph } : undefined,
    findings: findingsOf(capacity, question),
    sections,
    dataset: datasetOf(capacity),
    data: { ...capacity, answer: { ...capacity.answer, summary, paragraph }, assumptions },
  };
}
