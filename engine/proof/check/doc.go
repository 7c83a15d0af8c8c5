// Package check decides whether the steps of a proof hold. It shares no reasoning with the solver.
//
// Its core, the type checker, stores clauses, propagates units, tests a lemma for RUP, RAT
// and SR, and lists the hints of LRAT. Four front ends give it their steps:
//
//   - Backward checks a file of DRAT or SR, from the refutation back to the formula.
//   - Hinted checks a file of LRAT.
//   - Search checks the lemmas of one job while they are derived. It takes the base and
//     the imports on trust, and says so in its summaries.
//   - Ledger reads the summaries of a whole run. It holds each import against what a Search
//     has passed, and checks the steps that make the base and define new variables. So its
//     clauses follow from the base and the definitions, whatever else has gone wrong.
//
// The last two follow Schreiber, "Trusted Scalable SAT Solving with On-the-Fly LRAT Checking", SAT 2024.
package check
