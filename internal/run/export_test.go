package run

var (
	VariablesOf = variablesOf
	GoalsOf     = goalsOf
	BrokenIn    = brokenIn
)
