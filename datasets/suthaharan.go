package datasets

import (
	"bytes"
	"embed"
	"encoding/csv"
	"errors"
	"fmt"
	"strconv"
)

//go:embed suthaharan/*.csv
var bundled embed.FS

// Mote is one sensor's readings, taken every 5 seconds.
type Mote struct {
	// Name is its number, from "1" to "4".
	Name   string
	Indoor bool
	// Humidity is relative, in per cent, and Temperature is in °C.
	Humidity, Temperature []float64
	// Event marks the readings that the authors labelled as part of an event that they introduced.
	Event []bool
}

// Suthaharan returns six hours of real readings from four motes, in the
// deployment "single-hop" or "multi-hop". In the first, their lengths differ.
//
// They were collected and labelled by S. Suthaharan, M. Alzahrani, S. Rajasegarar,
// C. Leckie and M. Palaniswami ("Labelled data collection for anomaly detection in
// wireless sensor networks", ISSNIP 2010), and are under ODC-By 1.0 and CC BY 4.0.
func Suthaharan(deployment string) ([]Mote, error) {
	data, err := bundled.ReadFile("suthaharan/" + deployment + ".csv")
	if err != nil {
		return nil, fmt.Errorf("there is no deployment %q; there are single-hop and multi-hop", deployment)
	}
	rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		return nil, err
	}
	var motes []Mote
	for _, row := range rows[1:] { // reading, mote_id, indoor, humidity, temperature, label; sorted by mote
		if len(motes) == 0 || motes[len(motes)-1].Name != row[1] {
			motes = append(motes, Mote{Name: row[1], Indoor: row[2] == "1"})
		}
		humidity, humidityErr := strconv.ParseFloat(row[3], 64)
		temperature, temperatureErr := strconv.ParseFloat(row[4], 64)
		if err := errors.Join(humidityErr, temperatureErr); err != nil {
			return nil, err
		}
		m := &motes[len(motes)-1]
		m.Humidity, m.Temperature, m.Event = append(m.Humidity, humidity), append(m.Temperature, temperature), append(m.Event, row[5] == "1")
	}
	return motes, nil
}
