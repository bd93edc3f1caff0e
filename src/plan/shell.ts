import { quote } from 'shlex';

export { quote };

/** Words as a bash command line that passes each of them on unchanged. */
export function commandLine(words: readonly string[]): string {
  return words.map(word => quote(word)).join(' ');
}

/** Text as bash comment lines, which no character in it can end early. */
export function comment(text: string): string {
  return text.split(/[\r\n]/).map(line => `# ${line}`.trimEnd()).join('\n');
}

// Batch jobs are not login shells, so they may lack the `module` function.
const LOAD_MODULES = `if ! type module &>/dev/null; then
  for init in /etc/profile.d/{modules,lmod,z00_lmod}.sh; do
    # shellcheck source=/dev/null
    if [[ -r $init ]]; then source "$init" || true; fi
  done
fi`;

/** A profile's set-up commands, which are the one place where a user's text is meant to run. */
export function setupLines(setup: string[]): string {
  return [...(setup.some(line => /\b(module|ml)\s/.test(line)) ? [LOAD_MODULES] : []), ...setup].join('\n');
}
