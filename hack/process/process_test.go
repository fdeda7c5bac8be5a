package process_test

import (
	"net"
	"testing"

	"github.com/inlay-dsp/inlay/hack/process"
)

func TestFreeAddressesCanBeUsedAndAreNotGivenTwice(t *testing.T) {
	given := map[string]bool{}
	for range 500 {
		address, err := process.FreeAddress()
		if err != nil || given[address] {
			t.Fatalf("got %s after %d others: %v", address, len(given), err)
		}
		given[address] = true
		listener, err := net.Listen("tcp", address)
		if err != nil {
			t.Fatal(err)
		}
		if err := listener.Close(); err != nil {
			t.Fatal(err)
		}
	}
}
