package tuning

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Option is a row of the table, and a flag.Value. Every value has a number: a
// switch's is 0 or 1, and a word's is its place among the words.
type Option struct {
	Name      string
	Topic     Topic
	Low, High float64
	// Fractional says that the number need not be whole.
	Fractional bool

	help    string
	words   []string
	initial float64
	get     func() float64
	set     func(float64)
}

func under(topic Topic, options ...*Option) []*Option {
	for _, o := range options {
		o.Topic = topic
	}
	return options
}

func whole[T int | int64 | float64](field *T, name string, initial, low, high float64, help string) *Option {
	return &Option{
		Name: name, Low: low, High: high, help: help, initial: initial,
		get: func() float64 { return float64(*field) },
		set: func(number float64) { *field = T(number) },
	}
}

func fractional(field *float64, name string, initial, low, high float64, help string) *Option {
	o := whole(field, name, initial, low, high, help)
	o.Fractional = true
	return o
}

func choice[T comparable](field *T, name, help string, values ...T) *Option {
	o := &Option{
		Name: name, High: float64(len(values) - 1), help: help,
		get: func() float64 { return float64(max(0, slices.Index(values, *field))) },
		set: func(number float64) { *field = values[int(number)] },
	}
	for _, value := range values {
		o.words = append(o.words, fmt.Sprint(value))
	}
	return o
}

// toggle is a switch that is on by default.
func toggle(field *bool, name, help string) *Option {
	o := choice(field, name, help, false, true)
	o.initial = 1
	return o
}

// toggleOrAuto is a switch that by default is left to the strategy.
func toggleOrAuto(field *string, name, help string) *Option {
	return choice(field, name, help, "auto", "false", "true")
}

// Register adds the options of some topics to a flag set.
func (t *Tuning) Register(flags *flag.FlagSet, topics ...Topic) {
	for _, o := range t.Table() {
		if slices.Contains(topics, o.Topic) {
			flags.Var(o, o.Name, o.usage())
		}
	}
}

// Number returns the value as it travels.
func (o *Option) Number() float64 { return o.get() }

// SetNumber refuses a number that is out of range.
func (o *Option) SetNumber(number float64) error {
	switch {
	case number >= o.Low && number <= o.High && (o.Fractional || number == math.Trunc(number)):
		o.set(number)
		return nil
	case o.IsBoolFlag():
		return errors.New("want true or false")
	case o.words != nil:
		return errors.New("want one of " + strings.Join(o.words, ", "))
	case o.Fractional:
		return errors.New("want a number from " + o.span())
	}
	return errors.New("want a whole number from " + o.span())
}

// Set takes the value as it is typed.
func (o *Option) Set(text string) error {
	if on, err := strconv.ParseBool(text); err == nil && o.IsBoolFlag() {
		text = strconv.FormatBool(on)
	}
	if o.words != nil {
		return o.SetNumber(float64(slices.Index(o.words, text)))
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil {
		number = math.NaN()
	}
	return o.SetNumber(number)
}

func (o *Option) String() string {
	switch {
	case o.get == nil: // The flag package asks a zero value.
		return ""
	case o.words != nil:
		return o.words[int(o.get())]
	}
	return decimal(o.get())
}

// IsBoolFlag lets a switch stand without a value.
func (o *Option) IsBoolFlag() bool { return slices.Contains(o.words, "true") }

// usage describes the option with the values that it takes.
func (o *Option) usage() string {
	switch {
	case o.IsBoolFlag():
		return o.help
	case o.words != nil:
		return o.help + ": " + strings.Join(o.words, ", ")
	}
	return o.help + " (" + o.span() + ")"
}

func (o *Option) span() string { return decimal(o.Low) + " to " + decimal(o.High) }

func decimal(number float64) string { return strconv.FormatFloat(number, 'f', -1, 64) }
