/** The command line that the start-up and parsing benchmarks share. */
export const ARGV = ["10.0.0.1", "--gateway", "10.0.0.1", "--metric", "5", "-d", "--tag=edge"];
