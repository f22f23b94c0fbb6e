# Bash completion for legacyfs. Commands and options come from its --help.
_legacyfs() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices prefix=
  if ((COMP_CWORD == 1)); then
    choices=$("$1" --help | sed -n '/^Subcommands:/,/^$/s/^  \([a-z][a-z]*\).*/\1/p')
  elif [[ $previous == -o ]]; then
    prefix=${word%"${word##*,}"}
    choices=$("$1" --help | sed -n '/^Options for -o/,/^$/s/^  \([a-z_]*=\?\).*/\1/p')
    compopt -o nospace
  elif [[ $word == -* ]]; then
    choices=$("$1" "${COMP_WORDS[1]}" --help | sed -n '/^Options:/,/^$/p' | grep -oE -- '[ ,]--?[a-zA-Z]+' | cut -c2-)
  else
    return
  fi
  mapfile -t COMPREPLY < <(compgen -P "$prefix" -W "$choices" -- "${word#"$prefix"}")
}
complete -o default -F _legacyfs legacyfs
