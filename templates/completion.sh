## What "hpcgen completion" prints. It holds all the names, so that the Tab key starts no program.
## tasks/README.md describes the placeholders' syntax.
##
## COMMANDS, PROGRAMS  hpcgen's commands, and the programs that it can split
## OPTIONS             Lines of "COMMAND OPTION...", one for each command
## VALUES              Lines of "COMMAND OPTION CHOICE...", one for each option that takes a value
# shellcheck shell=bash
# Tab completion for hpcgen, in bash and zsh.
if [[ -n ${ZSH_VERSION:-} ]]; then
  typeset -f compdef >/dev/null || { autoload -U compinit && compinit -i; }
  autoload -U bashcompinit && bashcompinit
fi

# _hpcgen_look_up KEY ROW...: prints the rest of the row that begins with KEY.
_hpcgen_look_up() {
  local key=$1 row
  shift
  for row in "$@"; do
    if [[ "$row " == "$key "* ]]; then
      echo "${row#"$key"}"
      return
    fi
  done
  return 1
}

# Without a match here, the shell completes the names of files.
_hpcgen() {
  local command=${COMP_WORDS[1]} word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]}
  local names='' number match
  COMPREPLY=()
  for ((number = 1; number < COMP_CWORD - 1; number++)); do
    if [[ ${COMP_WORDS[number]} == -- ]]; then return; fi
  done
  if ((COMP_CWORD == 1)); then
    names=@COMMANDS@
  elif [[ $previous == -- ]]; then
    names=@PROGRAMS@
  elif ! names=$(_hpcgen_look_up "$command $previous" @VALUES@) && [[ $word == -* ]]; then
    names=$(_hpcgen_look_up "$command" @OPTIONS@)
  fi
  while IFS= read -r match; do
    if [[ -n $match && $match == "$word"* ]]; then COMPREPLY+=("$match"); fi
  done < <(compgen -W "$names" -- "$word")
}
complete -o default -F _hpcgen hpcgen
