#!/usr/bin/env bash
# Installs whatever the demo, the tests or the benchmarks need and this machine lacks.
#
#   scripts/install.sh demo|test|bench
#
# "modules" and "test-packages" are the two halves of "test".
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
PATH=$PATH:/usr/sbin:/sbin

POLICY=/usr/sbin/policy-rc.d

die() {
  printf '%s\n' "$@" >&2
  exit 1
}

on_path() {
  local program
  for program in "$@"; do command -v "$program" >/dev/null || return 1; done
}

# Looks for what a package provides, rather than asking dpkg, so that a tool from Conda or a module counts.
provided() {
  case $1 in
    ncbi-blast+) on_path blastp makeblastdb blastdbcmd blast_formatter ;;
    diamond-aligner) on_path diamond ;;
    mmseqs2-examples) [[ -s /usr/share/doc/mmseqs2/example-data/DB.fasta.gz ]] ;;
    microbiomeutil-data) [[ -s /usr/share/microbiomeutil-data/RESOURCES/rRNA16S.gold.fasta ]] ;;
    metastudent-data) [[ -s /usr/share/metastudent-data/dataset_201401/BPO/goasp.fasta.psq ]] ;;
    slurm-wlm) on_path sbatch slurmctld slurmd ;;
    munge) on_path munged ;;
    mariadb-server) on_path mariadbd ;;
    environment-modules) [[ -s /usr/share/modules/init/bash ]] ;;
    openssh-server) on_path sshd ;;
    openssh-client) on_path ssh-keygen ssh-agent ;;
    libnss-wrapper) [[ -z $(LD_PRELOAD=libnss_wrapper.so env true 2>&1) ]] ;;
    libpam-wrapper) [[ -z $(LD_PRELOAD=libpam_wrapper.so env true 2>&1) ]] ;;
    bsdutils) on_path script ;;
    python3-biopython) /usr/bin/python3 -c 'import Bio' 2>/dev/null ;;
    picard-tools) on_path PicardCommandLine ;;
    libcommons-lang-java) [[ -s /usr/share/java/commons-lang.jar ]] ;;
    bowtie-examples) [[ -s /usr/share/doc/bowtie/examples/genomes/NC_008253.fna.gz ]] ;;
    seqan-apps) on_path razers3 ;;
    xz-utils) on_path xz ;;
    hmmer) on_path hmmsearch hmmscan phmmer nhmmer hmmpress ;;
    emboss) on_path transeq ;;
    tabix) on_path bgzip ;;
    isal) on_path igzip ;;
    time) [[ -x /usr/bin/time ]] ;;
    *) on_path "$1" ;;
  esac
}

missing_of() {
  local package
  for package in "$@"; do provided "$package" || echo "$package"; done
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo -n "$@"; fi
}

# Debian starts a package's daemons on installing it, and at every boot. The tests run their own, on loopback.
without_daemons() (
  new_daemons=()
  on_path slurmctld || new_daemons+=(slurmctld)
  on_path slurmd || new_daemons+=(slurmd)
  on_path munged || new_daemons+=(munge)
  on_path slurmdbd || new_daemons+=(slurmdbd)
  on_path mariadbd || new_daemons+=(mariadb)
  on_path sshd || new_daemons+=(ssh)
  if [[ ! -e $POLICY ]]; then
    trap 'as_root rm -f "$POLICY"' EXIT
    printf '#!/bin/sh\nexit 101\n' | as_root tee "$POLICY" >/dev/null
    as_root chmod 755 "$POLICY"
  fi
  "$@"
  if [[ -d /run/systemd/system ]]; then
    for daemon in "${new_daemons[@]}"; do
      if systemctl cat "$daemon" &>/dev/null; then as_root systemctl disable --now "$daemon"; fi
    done
  fi
)

install_packages() {
  local missing cure
  mapfile -t missing < <(missing_of "$@")
  ((${#missing[@]} > 0)) || return 0
  # Slim images tell dpkg to leave out /usr/share/doc, which holds the UniProt data and E. coli, even of a package that is installed.
  local install=(apt-get install --yes --reinstall --no-install-recommends '-oDpkg::Options::=--path-include=/usr/share/doc/'{mmseqs2,bowtie}'*' "${missing[@]}")
  cure="  apt-get update && $(printf '%q ' "${install[@]}")"
  on_path apt-get || die "This machine has no apt-get. Install what these Debian packages provide, then try again: ${missing[*]}"
  as_root true 2>/dev/null || die "Missing: ${missing[*]}. Run this as root, then try again:" "$cure"

  echo "Installing ${missing[*]}" >&2
  # One unreachable source fails the update, while the others may still have everything.
  as_root apt-get update -qq >&2 || echo 'apt-get update failed; trying the package lists that are here' >&2
  without_daemons as_root env DEBIAN_FRONTEND=noninteractive "${install[@]}" -qq -o DPkg::Lock::Timeout=300 </dev/null >&2
  mapfile -t missing < <(missing_of "$@")
  ((${#missing[@]} == 0)) || die "Installed, but still not found: ${missing[*]}"
}

install_modules() {
  node -e 'const [major, minor] = process.versions.node.split(".").map(Number); process.exit(major * 1000 + minor >= 20019 ? 0 : 1)' ||
    die "hpcgen needs Node.js 20.19 or later; this is $(node --version)"
  if [[ package-lock.json -nt node_modules/.package-lock.json ]] || ! npm ls --include=dev &>/dev/null; then
    npm ci --include=dev --ignore-scripts --no-audit --no-fund >&2
  fi
}

demo=(ncbi-blast+ mmseqs2-examples)
searches=("${demo[@]}" diamond-aligner hmmer microbiomeutil-data bzip2 xz-utils zstd tabix time)
reads=(bwa bowtie bowtie2 minimap2 samtools isal picard-tools libcommons-lang-java)
slurm=(slurm-wlm slurmdbd mariadb-server munge libnss-wrapper)
[[ ${1:-} =~ ^(demo|modules|test|test-packages|bench)$ ]] || die 'usage: scripts/install.sh demo|test|bench'

# The second generation of tools is installed beside the first.
newer_tools=
if [[ $1 == test* || $1 == bench ]]; then
  if on_path apt-get && as_root true 2>/dev/null && (install_packages debootstrap); then
    as_root env "PATH=$PATH" "HPCGEN_TEST_TOOLS=${HPCGEN_TEST_TOOLS:-}" scripts/debian-tools make &
  else
    false &
  fi
  newer_tools=$!
fi
case $1 in
  demo) install_packages "${demo[@]}" ;;
  modules) ;;
  test | test-packages) install_packages "${searches[@]}" "${reads[@]}" "${slurm[@]}" openssh-server openssh-client libpam-wrapper environment-modules bsdutils kcat shellcheck python3-biopython git chromium snakemake strace seqkit prodigal emboss ;;
  bench) install_packages "${searches[@]}" "${reads[@]}" bowtie-examples seqan-apps metastudent-data seqkit parallel strace "${slurm[@]}" ;;
esac
# Elsewhere than in CI, the tests can do without the second generation.
if [[ -n $newer_tools ]] && ! wait "$newer_tools"; then
  [[ -z ${CI:-} ]] || die "CI requires Debian 13's tools, and they could not be installed"
  echo "Debian 13's tools could not be installed; that needs Debian and root" >&2
fi
[[ $1 == test-packages ]] || install_modules
