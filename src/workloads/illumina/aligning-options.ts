import { split } from 'shlex';
import type { Arguments } from '../reads/arguments.js';
import type { Tool } from '../tool.js';
import { oneOf } from './option-values.js';

export interface AligningOptions {
  reference: string;
  aligner: Tool;
  options: string[];
  container: 'bam' | 'cram';
}

function alignerOptions(given: Arguments): string[] {
  try {
    return split(given.value('--aligner-options') ?? '');
  } catch {
    return given.refuse('--aligner-options: close its quotes');
  }
}

function chosenAligner(given: Arguments, aligners: Tool[]): Tool {
  const names = aligners.map(({ name }) => name);
  const chosen = oneOf(given, '--aligner', names);
  return aligners.find(({ name }) => name === chosen) ?? aligners[0]!;
}

export function aligningOptions(given: Arguments, aligners: Tool[]): AligningOptions {
  return {
    reference: given.value('--reference') ?? given.refuse('name the reference with --reference'),
    aligner: chosenAligner(given, aligners),
    options: alignerOptions(given),
    container: oneOf(given, '--format', ['bam', 'cram']) ?? 'bam',
  };
}
