package parquetfile

import "encoding/json"

// pandasKey is where pandas describes the frame that a file was written from.
const pandasKey = "pandas"

// indexColumns returns the names of the columns that hold the frame's index. A damaged description has none.
func indexColumns(description string) (names []string) {
	var frame struct {
		Levels []json.RawMessage `json:"index_columns"`
	}
	if json.Unmarshal([]byte(description), &frame) != nil {
		return nil
	}

	for _, level := range frame.Levels {
		// A range of row numbers is an object, and has no column.
		var name string
		if json.Unmarshal(level, &name) == nil {
			names = append(names, name)
		}
	}
	return names
}
