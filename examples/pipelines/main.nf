// Searches each query file against the database. hpcgen runs inside the job that Nextflow gives
// the process, on that job's cores, and submits no jobs of its own.
//
//   hpcgen example
//   nextflow run main.nf

params.queries = 'queries.fa'
params.database = 'proteins.fa'

process BLASTP {
    cpus 2
    memory '2 GB'
    time '1h'
    publishDir 'results', mode: 'copy'

    input:
    path query
    path database

    output:
    path "${query.baseName}.tsv"

    script:
    """
    hpcgen run --cores ${task.cpus} -- \\
        blastp -query ${query} -db ${database} -outfmt 6 -out "${query.baseName}.tsv"
    """
}

workflow {
    BLASTP(channel.fromPath(params.queries), file(params.database))
}
