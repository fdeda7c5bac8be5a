package codegen

import (
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/spec"
)

func TestCheckAcceptsEverydayOptions(t *testing.T) {
	problems := Check(spec.Code{
		Headers: []string{"sobel.h", "dsp/fir-2.h", "old.hpp", "OLD.H"},
		Cflags: strings.Fields("-O2 -Os -g -DNDEBUG -DGAIN=-1.5 -UX -std=gnu11 -Wall -Wno-unused -Werror=vla -march=armv8-a+simd " +
			"-mavx2 -mfloat-abi=hard -ffast-math -fno-strict-aliasing -fsanitize=address,undefined -ffp-contract=off --opt_level=3"),
		Libs: []string{"m", "SDL2_ttf", "stdc++"},
	})
	if problems != nil {
		t.Fatal(problems)
	}
}

func TestCheckRefusesSyntaxProgramsAndPaths(t *testing.T) {
	code := spec.Code{
		Headers: []string{"", "/etc/a.h", "../a.h", "a/../b.h", "a.h\"\nint x;", "<stdio.h>", "a.h\n", "a.c", strings.Repeat("a", 300) + ".h"},
		Cflags: []string{"", "-O2 -g", "-O2\n", "-DX=$(Y)", "-DX=`y`", "-DX=a;b", "-DX=/p", "-DX#", "-fplugin=p", "-fuse-ld=p", "-fprofile-use=p",
			"-Wl,-T,p", "-Wa,p", "-Wp,p", "-Ip", "-Bp", "-op", "-include", "@p", "-specs=p", "-wrapper", "-mllvm", "-Xclang", "p.c"},
		Libs: []string{"", "-lm", ":p.a", "m c", "a/b", "$(X)"},
	}
	problems := Check(code)
	if want := len(code.Headers) + len(code.Cflags) + len(code.Libs); len(problems) != want {
		t.Fatalf("want %d problems, got %d:\n%v", want, len(problems), problems)
	}
	if got := problems[1].Path; got != "spec.code.headers[1]" {
		t.Errorf("the place is %s", got)
	}
}
