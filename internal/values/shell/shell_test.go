package shell

import "testing"

func TestEachShellGetsItsOwnQuotes(t *testing.T) {
	for _, c := range []struct{ system, exported, word, want string }{
		{"linux", "PROMPT", "age,sex", "age,sex"},
		{"darwin", "", "it's here", `'it'\''s here'`},
		{"windows", "MSYSTEM", `C:\data.csv`, `'C:\data.csv'`},
		{"windows", "PROMPT", `C:\données.csv`, `C:\données.csv`},
		{"windows", "PROMPT", `C:\my data\`, `"C:\my data\\"`},
		{"windows", "PROMPT", `"a,b",c`, `"""a,b"",c"`},
		{"windows", "PROMPT", "a%PATH%b", `"a"^%"PATH"^%"b"`},
		{"windows", "PROMPT", "", `""`},
		{"windows", "", "age,sex", `"age,sex"`},
		{"windows", "", "owner’s pay in $", `'owner’’s pay in $'`},
	} {
		quote := quoting(c.system, nil, func(name string) string { return map[string]string{c.exported: "set"}[name] })
		if got := quote(c.word); got != c.want {
			t.Errorf("%s with %q: %s is quoted as %s, want %s", c.system, c.exported, c.word, got, c.want)
		}
	}
}

func TestNearestShellWinsOverInheritedVariables(t *testing.T) {
	for want, ancestors := range map[string][]string{
		`"$a b"`: {"go.exe", "CMD.EXE", "bash.exe"},
		`'$a b'`: {"pwsh.exe", "cmd.exe"},
	} {
		if got := quoting("windows", ancestors, func(string) string { return "set" })("$a b"); got != want {
			t.Errorf("below %v it is quoted as %s, want %s", ancestors, got, want)
		}
	}
}
