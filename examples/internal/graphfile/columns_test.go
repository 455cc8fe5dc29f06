package graphfile

import (
	"fmt"
	"strings"
	"testing"
)

// exports are tables as programs and people write them. The columns are given as
// "from to weight", or as "?" where the reader must ask.
var exports = map[string]struct{ text, columns string }{
	"provenance last":        {"from,to,source\nA,B,web\nB,C,book\n", "1 2 0"},
	"provenance first":       {"source,from,to\nweb,A,B\nbook,C,D\n", "2 3 0"},
	"provenance and src":     {"source,src,dst\nweb,1,2\nweb,3,4\n", "2 3 0"},
	"origin as provenance":   {"origin,source,target\nweb,A,B\nweb,C,D\n", "2 3 0"},
	"provenance and flights": {"source,origin,destination\nweb,OSL,BRN\nweb,BRN,RIX\n", "2 3 0"},
	"either is provenance":   {"source,origin,destination\nweb,OSL,BRN\nfax,AMS,RIX\n", "?"},
	"provenance and numbers": {"source,node1,node2\nweb,1,2\nweb,3,4\n", "2 3 0"},
	"provenance, no names":   {"source,gene,partner\nweb,tp53,mdm2\nweb,mdm2,cdk4\n", "2 3 0"},
	"provenance and target":  {"source,user,target\nweb,Ann,Bob\napp,Bob,Cy\n", "2 3 0"},
	"provenance and from":    {"source,from,target\nweb,Ann,Bob\nweb,Cy,Di\n", "2 3 0"},
	"source over from":       {"source,target,from,to\nAnn,Bob,Oslo,Rome\nCy,Di,Rome,Oslo\n", "1 2 0"},
	"days as vertices":       {"source,target,a,b\n2020-01-01,2020-01-02,5,4\n", "1 2 0"},
	"source and a partner":   {"source,neighbour,kind\nAnn,Bob,x\nBob,Cy,x\n", "1 2 0"},
	"target first":           {"target,who\nAnn,1\nBob,2\n", "2 1 0"},

	"ids around names":   {"source_id,source_name,target_name,target_id\n1,Oslo,Bern,2\n2,Bern,Riga,3\n", "1 4 0"},
	"names around ids":   {"source_name,source_id,target_id,target_name\nOslo,1,2,Bern\nBern,2,3,Riga\n", "1 4 0"},
	"names that repeat":  {"from_name,to_name,from_id,to_id\nLee,Kim,1,2\nKim,Lee,2,3\n", "3 4 0"},
	"id with name":       {"source,target_id\n1,2\n2,3\n", "1 2 0"},
	"stems that differ":  {"day,from_user,to_group\n3,Ann,chess\n3,Bob,go\n", "2 3 0"},
	"stem first":         {"no,station_to,station_from\n5,Oslo,Bern\n6,Riga,Rome\n", "3 2 0"},
	"two kinds of thing": {"ref,from_city,from_team,to_city,to_team\nx1,Oslo,red,Bern,blue\nx2,Bern,blue,Riga,red\n", "?"},
	"validity dates":     {"valid_from,valid_to,clerk,boss\n2020-01-01,2021-01-01,Ann,Bob\n2021-01-01,2022-01-01,Bob,Cy\n", "3 4 0"},
	"from and to, dates": {"staff,office,from,to\n7,d1,1986-06-26,9999-01-01\n8,d2,1996-08-03,9999-01-01\n", "1 2 0"},
	"start and end":      {"id,start,end\n1,Oslo,Bern\n2,Riga,Rome\n", "2 3 0"},
	"start, end, years":  {"u,v,start,end\n1,2,1990,1995\n2,3,1995,1999\n", "1 2 0"},
	"scores of teams":    {"date,team1,team2,score1,score2\n2020-01-01,A,B,1,2\n2020-01-02,C,D,2,1\n", "2 3 0"},

	"bicycle trips": {"trip_id,starttime,stoptime,bikeid,tripduration,from_station_id,from_station_name,to_station_id,to_station_name\n" +
		"41,6/27/2013 12:11,6/27/2013 12:16,480,316,85,Oak St,28,Elm St\n42,6/27/2013 14:44,6/27/2013 14:45,77,64,32,Ash St,85,Oak St\n", "6 8 0"},
	"rides": {"ride_id,started_at,ended_at,start_station_name,end_station_name,start_lat,start_lng,end_lat,end_lng\n" +
		"A1,2023-01-01 10:00,2023-01-01 10:09,Oak St,Elm St,41.9,-87.6,41.8,-87.7\nB2,2023-01-01 10:09,2023-01-01 10:30,Elm St,Ash St,41.8,-87.7,41.7,-87.5\n", "4 5 0"},
	"flights": {"YEAR,ORIGIN_AIRPORT_ID,ORIGIN,ORIGIN_CITY_NAME,DEST_AIRPORT_ID,DEST,DEST_CITY_NAME,DEP_TIME,ARR_TIME,DISTANCE,\n" +
		"2024,11,JFK,\"New York, NY\",12,LAX,\"Los Angeles, CA\",900,1200,2475,\n2024,12,LAX,\"Los Angeles, CA\",13,SEA,\"Seattle, WA\",1200,1500,954,\n", "3 6 10"},
	"routes": {"Airline,Airline ID,Source airport,Source airport ID,Destination airport,Destination airport ID,Stops\n2B,410,AER,2965,KZN,2990,0\n2B,410,KZN,2990,LED,2948,0\n", "4 6 0"},
	"taxis": {"VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,trip_distance,PULocationID,DOLocationID,fare_amount\n" +
		"1,2024-01-01 00:57:55,2024-01-01 01:17:43,1.72,186,79,17.7\n2,2024-01-01 00:03:00,2024-01-01 00:09:36,1.8,140,236,10\n", "5 6 4"},
	"payments":         {"step,type,amount,nameOrig,oldbalanceOrig,nameDest,oldbalanceDest\n1,PAYMENT,98.5,C12,170.5,M19,0\n1,TRANSFER,18.25,C13,21.5,C55,0\n", "4 6 0"},
	"transfers":        {"hash,block_number,from_address,to_address,value,gas\n0xaa,7,0x1f,0x2e,5,21000\n0xbb,7,0x3d,0x4c,6,21000\n", "3 4 5"},
	"packets":          {"src_port,dst_port,src_ip,dst_ip\n80,443,10.0.0.1,10.0.0.2\n443,80,10.0.0.2,10.0.0.3\n", "3 4 0"},
	"Neo4j":            {":START_ID(Actor),role,:END_ID(Film),:TYPE,cost:double\na1,Lee,f1,ACTED_IN,2.5\na2,Kim,f1,ACTED_IN,1\n", "1 3 5"},
	"Neptune":          {"~id,~from,~to,~label,dist:Int\ne1,v1,v2,road,4\ne2,v2,v3,road,5\n", "2 3 5"},
	"pandas":           {"Unnamed: 0,p,q\n0,0,1\n1,1,2\n2,2,0\n", "2 3 0"},
	"A and B":          {"LINK,A,B,cost\n0,7,8,6\n1,9,5,4\n", "2 3 4"},
	"numbered columns": {"Column1,Column2,Column3\nAnn,knows,Bob\nBob,knows,Cy\n", "1 3 0"},

	"a tree by parent":     {"id,parent,depth\n12,11,1\n13,11,1\n14,12,2\n15,14,3\n", "1 2 3"},
	"parent, child and id": {"id,parent,child\n1,7,8\n2,8,9\n", "2 3 0"},
	"unknown names":        {"p,q,r\n1,2,9\n2,3,8\n", "1 2 3"},
	"unknown, reference":   {"ref,p,q\n101,1,2\n205,2,3\n317,3,1\n", "?"},
	"unknown, row number":  {"trip,p,q\n1,1,2\n2,2,3\n3,3,1\n", "?"},
	"unknown, ratings":     {"user,item,stars\nu1,i1,5\nu2,i2,3\n", "1 2 3"},
	"unknown, text":        {"no,kind,who,whom\n17,mail,Ann,Bob\n29,call,Bob,Cy\n", "3 4 0"},
	"a tree":               {"id,boss,name\n2,1,Ann\n3,1,Bob\n4,2,Cy\n", "1 2 0"},
	"named triples":        {"subject,predicate,object\noak,has,leaf\ncat,has,tail\n", "1 3 0"},
	"triples":              {"oak\tis_a\ttree\ntree\tis_a\tplant\n", "1 3 0"},
	"triples, blanks":      {"oak is_a tree\ntree is_a plant\n", "1 3 0"},
	"numbered triples":     {"1,knows,2\n2,knows,3\n3,likes,1\n", "?"},
	"triples, apart":       {"Ann likes tea\nBob likes jam\nAnn hates fog\nCy likes rum\n", "?"},
	"labels last":          {"Ann,Bob,friend\nAnn,Cy,friend\nDi,Ed,friend\n", "1 2 0"},
	"dates first":          {"2024-01-01,Ann,Bob\n2024-01-02,Ann,Cy\n", "2 3 0"},
	"a star with labels":   {"Ann,Bob,friend\nAnn,Cy,foe\nAnn,Di,friend\n", "1 2 0"},
	"three of a kind":      {"Ann,Bob,Cy\nBob,Cy,Ann\nAnn,Di,Bob\n", "1 2 0"},
	"R's names":            {"V1,V2,V3\n1,2,3\n1,3,4\n1,4,2\n1,4,4\n", "1 2 3"},
	"ratings like ids":     {"user,item,rating\n9,1,2\n9,2,3\n8,3,1\n", "1 2 3"},
	"times after the ends": {"user,item,start_time,end_time,cost\n1,7,100,150,2\n1,8,200,250,3\n", "1 2 5"},
	"weights like ids":     {"1 7 2\n1 8 1\n2 9 1\n", "1 2 3"},

	"two flags":              {"user_id,friend_id,is_mutual,is_blocked\n1,2,yes,no\n2,3,no,no\n3,4,yes,yes\n", "1 2 0"},
	"numbered flags":         {"user,item,flag1,flag2\nAnn,tea,y,n\nBob,jam,n,n\nCy,rum,n,y\n", "1 2 0"},
	"flags, ends apart":      {"Ann,tea,true,false\nBob,tea,false,true\n", "1 2 0"},
	"countries of the ends":  {"fan,idol,home,abroad\n1,2,NO,PE\n2,3,PE,JP\n3,4,JP,NO\n1,4,NO,NO\n", "1 2 0"},
	"countries, no header":   {"1 2 NO PE\n2 3 PE JP\n3 4 JP NO\n1 4 NO NO\n", "1 2 0"},
	"countries, named":       {"fan,idol,from_land,to_land\n1,2,NO,PE\n2,3,PE,JP\n1,3,NO,JP\n2,4,PE,CL\n", "1 2 0"},
	"countries of the rows":  {"fan,idol,home,abroad\n2,1,NO,PE\n3,1,PE,JP\n4,1,JP,NO\n5,2,NO,NO\n6,2,JP,PE\n7,1,PE,NO\n", "1 2 0"},
	"cities of two kinds":    {"buyer,item,home,made,cost\nAnn,tea,Oslo,Bern,1\nAnn,jam,Oslo,Riga,2\nBob,tea,Riga,Bern,1\nCy,rum,Bern,Oslo,3\n", "1 2 5"},
	"a key, ends, countries": {"no,fan,idol,from_land,to_land\nt1,Ann,Bob,NO,PE\nt2,Bob,Cy,PE,JP\nt3,Cy,Di,JP,CL\n", "2 3 0"},
	"a stop on the way":      {"origin,via,destination\nOslo,Bern,Riga\nOslo,Riga,Rome\nLima,Rome,Bern\n", "1 3 0"},
	"a relay":                {"source,relay,target\nh1,h3,h4\nh2,h4,h5\nh1,h5,h3\n", "1 3 0"},
	"sections":               {"4.2.10,4.2.11,cites,3\n4.2.11,4.3.12,amends,1\n", "1 2 0"},
	"fractions as names":     {"1.1,1.2,7,8\n1.2,1.3,9,9\n", "1 2 3"},
	"free text":              {"buyer,item,price,remark\nAnn,tea,1.5,late\nBob,jam,2.5,torn\nAnn,jam,2.4,fine\nCy,tea,1.6,gift\n", "1 2 3"},
	"numbers alike":          {"buyer,item,likes,shares\nAnn,tea,1,2\nBob,jam,2,3\nAnn,rum,3,1\n", "1 2 3"},
	"a referrer":             {"buyer,item,referrer,cost\nAnn,tea,Bob,1\nBob,jam,Cy,2\nCy,rum,Ann,3\n", "?"},
	"a date between":         {"Ann,2024-01-01,Bob\nAnn,2024-01-02,Di\n", "1 3 0"},

	"length over value":    {"from,to,value,length_m\n1,2,7,100\n", "1 2 4"},
	"value alone":          {"from,to,valid,value\n1,2,1,7\n", "1 2 4"},
	"numbers over a class": {"from,to,weight_class,dist_km\n1,2,heavy,7\n", "1 2 4"},
	"a fare":               {"from_stop,to_stop,fare\nA,B,2\n", "1 2 3"},
}

func used(f *File) string {
	return fmt.Sprint(f.Columns.From.Number, f.Columns.To.Number, f.Columns.Weight.Number)
}

func TestTheEndsAreAPairThatBelongsTogether(t *testing.T) {
	for name, c := range exports {
		f, err := read(c.text, weights)
		switch {
		case c.columns == "?":
			if err == nil || !strings.Contains(err.Error(), "give -from and -to") {
				t.Errorf("%s: got error %v, want one that offers the flags", name, err)
			}
		case err != nil:
			t.Errorf("%s: %v", name, err)
		case used(f) != c.columns:
			t.Errorf("%s: got columns %s, want %s", name, used(f), c.columns)
		}
	}
}

func TestAChoiceByValuesGetsANote(t *testing.T) {
	for name, want := range map[string]string{
		"triples": "edges run from column 1 to column 3", "unknown names": `edges run from "p" to "q"`, "provenance last": "",
	} {
		notes := strings.Join(mustRead(t, exports[name].text, Options{}).Notes, "\n")
		if !strings.Contains(notes, want) || want == "" && notes != "" {
			t.Errorf("%s: got notes %q, want %q", name, notes, want)
		}
	}
}

func TestFlagsChooseColumns(t *testing.T) {
	const table = "Trips\nno,Här,Där,time (s),toll:int\n7,Ann,Bob,5,1\n8,Bob,Cy,6,2\n"
	for _, c := range []struct{ text, from, to, weight, want string }{
		{table, "HÄR", "där", "Time (s)", "Ann>Bob:5 Bob>Cy:6"},
		{table, "3", "2", "toll", "Bob>Ann:1 Cy>Bob:2"},
		{table, "Där", "", "5", "Bob>Ann:1 Cy>Bob:2"},
		{"who,how,whom\nAnn,x,Bob\nCy,y,Di\n", "who", "whom", "", "Ann>Bob Cy>Di"},
		{"source,target,year\n1,2,9\n", "", "source", "year", "2>1:9"},
		{"a,A,b\n1,2,3\n", "A", "B", "", "2>3"},
		{"# p q r\n1 2 3\n", "r", "p", "q", "3>1:2"},
		{"9 1 2\n8 2 3\n", "", "", "1", "1>2:9 2>3:8"},
		{"1 2 3\n", "2", "", "", "2>1:3"},
		{"4 6 0\n2 3 4\n1 3 4\n1 2 4\n1 2 3\n", "1", "2", "", "1>2:3 1>2:4 1>3:4 2>3:4 4>6:0"},
		{"1 2 {'weight': 1, 'length': 8}\n", "", "", "Length", "1>2:8"},
		{"from,to,2020,2021\nA,B,5,6\n", "", "", "2021", "A>B:6"},
		{table, "Här", "nope", "", `g:2: -to "nope" names no column in "no,Här,Där`},
		{table, "0", "1", "", "-from 0 is no column: they are numbered from 1 to 5"},
		{table, "1", "6", "", "-to 6 is no column"},
		{table, "2", "här", "", "-from and -to both give column 2"},
		{table, "1", "2", "3", `g:3: the weight "Bob" is not a number`},
		{"id|id\n1|2\n", "id", "2", "", "columns 1 and 2 have that name"},
		{"1 2\n", "from", "", "", "no header with that name"},
		{"p sp 2 1\na 1 2 1\n", "", "", "3", "the format is dimacs"},
	} {
		f, err := read(c.text, Options{Weights: true, From: c.from, To: c.to, Weight: c.weight})
		if err == nil && arcs(f) != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %s", c, outcome(f, err))
		}
	}
}

func TestGephisTypeGivesEachRowItsDirection(t *testing.T) {
	blank := "Source,Target,Type\n" + strings.Repeat("7,8,\n", sampleRows)
	for _, c := range []struct {
		text, arcs, note string
		mirrored         bool
	}{
		{"Source,Target,Type\n1,2,UNDIRECTED\n2,2,undirected\n", "1>2 2>1 2>2", "", true},
		{"Source;Target;Type;Id;Label;Weight\n1;2;Directed;0;;1.5\n3;2;Undirected;1;;4\n4;1;;2;;2\n", "1>2:1.5 2>3:4 3>2:4 4>1:2", "", false},
		{"Source,Target,Label,Type\n1,2,undirected,Directed\n", "1>2", "", false},
		{"Source,Target,Type\n1,2,Undirected\n2,3,Mixed\n", "1>2 2>1 2>3", `g:3: the type "Mixed"`, false},
		{"Source,Target,Type\n1,2,friend\n", "1>2", "", false},
		{blank + "1,2,Undirected\n", "1>2 2>1" + strings.Repeat(" 7>8", sampleRows), "", false},
	} {
		f := mustRead(t, c.text, weights)
		notes := strings.Join(f.Notes, "\n")
		if arcs(f) != c.arcs || f.Graph.Mirrored != c.mirrored || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: got %s", show(c.text), outcome(f, nil))
		}
		if both := mustRead(t, c.text, Options{Undirected: true}); !both.Graph.Mirrored || both.Graph.NumArcs() > 2*both.Edges {
			t.Errorf("%s with -undirected: got %s", show(c.text), arcs(both))
		}
	}
}
