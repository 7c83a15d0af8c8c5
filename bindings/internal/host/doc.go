// Package host has what both bindings take from the program that calls them: its literals, environment and memory.
package host
