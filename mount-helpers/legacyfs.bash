# Bash completion for legacyfs. The words come from the program's own tables.
_legacyfs() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} prefix='' wanted
  # Bash makes a word of its own of each equals sign.
  if ((COMP_CWORD == 1)); then
    wanted=(commands)
  elif [[ $word == = ]]; then
    wanted=(values "${previous##*,}") word=
  elif [[ $previous == -o || ($previous == = && $word == *,*) ]]; then
    wanted=(options) prefix=${word%"${word##*,}"}
    compopt -o nospace 2>/dev/null
  elif [[ $previous == = ]]; then
    wanted=(values "${COMP_WORDS[COMP_CWORD - 2]##*,}")
  elif [[ $previous == --format ]]; then
    wanted=(values format)
  elif [[ $word == -* ]]; then
    wanted=(flags "${COMP_WORDS[1]}")
  elif [[ ${COMP_WORDS[1]} == help ]]; then
    wanted=(topics)
  else
    return
  fi
  mapfile -t COMPREPLY < <(compgen -P "$prefix" -W "$("${1:-legacyfs}" complete -- "${wanted[@]}")" -- "${word#"$prefix"}")
}
complete -o default -F _legacyfs legacyfs
