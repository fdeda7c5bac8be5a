// Package layouts tests the footprints, copies and waits of small apps whose best plans can be worked out on paper.
package layouts
