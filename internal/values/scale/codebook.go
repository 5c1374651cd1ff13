package scale

// Codebook is what a statistical package keeps about a variable besides its values.
// Its methods may be called on nil, which is the codebook of every other file.
type Codebook struct {
	Package string // Stata, SPSS or SAS
	Table   string // the name of the table, if the file gives one
	Storage string // int32, float32 or float64; empty for text
	Format  string // the display format, as that package spells it
	Measure int    // nominal, ordinal or scale, as ReadStat numbers them
	Weight  bool   // the variable weights the cases

	// Labels holds every label by its stored value, whether a row has that value or not.
	Labels map[string]string
	// MissingRanges holds the first and last stored value of each range that is declared missing.
	MissingRanges [][2]string

	// Entries holds the values whose text does not say all about them, by that text.
	Entries map[string]Entry
	// Labelled is true if every value that is not missing has a label, and has that label as its text.
	Labelled bool
}

// Entry describes one value.
type Entry struct {
	Stored  string // the number, tag or text that the file holds
	Label   string
	Missing bool
	// Key is the text that pseudonyms and date shifts are made from. It must never change for one file.
	Key string
}

// OfTable returns a codebook that says nothing about any values.
func (c *Codebook) OfTable() *Codebook {
	if c == nil || c.Table == "" {
		return nil
	}
	return &Codebook{Package: c.Package, Table: c.Table}
}

// Entry returns what is known of a value, if anything is.
func (c *Codebook) Entry(text string) (Entry, bool) {
	if c == nil {
		return Entry{}, false
	}
	entry, known := c.Entries[text]
	return entry, known
}

// Label returns the label of a value, or "".
func (c *Codebook) Label(text string) string {
	entry, _ := c.Entry(text)
	return entry.Label
}

// Missing reports whether the file declares a value missing.
func (c *Codebook) Missing(text string) bool {
	entry, _ := c.Entry(text)
	return entry.Missing
}

// Key returns the text that stands for a value under a secret key.
func (c *Codebook) Key(text string) string {
	if entry, _ := c.Entry(text); entry.Key != "" {
		return entry.Key
	}
	return text
}

// number returns the text of a value's number, which differs from its own text where labels are shown.
func (c *Codebook) number(text string) string {
	if entry, known := c.Entry(text); known && c.Labelled {
		return entry.Stored
	}
	return text
}
