// Package check verifies a run's steps while they are taken, and keeps only the clauses that are alive.
//
// Each job has a Search beside it, which checks every lemma by unit propagation, led
// by the job's hints where it has some. It takes the base and the imports on trust, and
// says so in its summaries. The run's one Ledger reads all summaries. It holds each
// import against what a checker has passed, and checks the steps that concern the whole
// formula: those that make the base, and the definitions of new variables. So a clause
// in the Ledger follows from the base and the definitions, whatever else has gone wrong.
//
// The idea is that of Schreiber, "Trusted Scalable SAT Solving with On-the-Fly LRAT
// Checking", SAT 2024. The package shares no reasoning with the solver.
package check
