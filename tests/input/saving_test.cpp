// One table and one run file, saved in the ways that programs and people save them.

#include "input/files.hpp"

namespace kickdrift::sweeps {
namespace {

const std::string header_row = "name,m,x,y,z,vx,vy,vz\n";
const std::string data_rows =
    "Sun,1,0,0,0,0,0,0\nHénon,2.5e-4,-1.25,1234.5,0.125,0.5,0.75,-0.0625\n";
const std::string clean_table = header_row + data_rows;

/// For text whose only letter outside ASCII is é.
std::string in_latin1(const std::string& text) {
  return replaced(text, "é", "\xE9");
}

std::string in_utf16(const std::string& text, std::size_t low_byte) {
  std::string bytes;
  for (const char c : in_latin1(text)) {
    bytes.append(2, '\0');
    bytes[bytes.size() - 2 + low_byte] = c;
  }
  return bytes;
}

std::vector<std::string> encodings_of(const std::string& text) {
  return {"\xEF\xBB\xBF" + text,
          "\xFF\xFE" + in_utf16(replaced(text, "\n", "\r\n"), 0),
          "\xFE\xFF" + in_utf16(text, 1),
          in_utf16(text, 0),
          in_latin1(text),
          replaced(text, "\n", "\r"),
          replaced(text, "\n", "\r\r\n") + "\x1A",
          text.substr(0, text.size() - 1)};
}

void expect_same_as_clean(const std::vector<std::string>& tables) {
  const Sweep clean = table_sweep(clean_table);
  for (const std::string& table : tables) {
    EXPECT_NO_THROW(EXPECT_TRUE(same_bodies(table_sweep(table), clean)) << table) << table;
  }
}

TEST(Saving, TheCleanTableHasItsValues) {
  const Sweep sweep = table_sweep(clean_table);
  EXPECT_THAT(sweep.plan().body_names, testing::ElementsAre("Sun", "Hénon"));
  EXPECT_EQ(all_members(sweep).members.mass[1].hi, 2.5e-4);
  EXPECT_EQ(relative_difference(state_of(sweep, 1), {{-1.25, 1234.5, 0.125}, {0.5, 0.75, -0.0625}}),
            0);
  EXPECT_NE(sweep.plan().inputs.at(0).checksum,
            table_sweep(clean_table + "\n").plan().inputs.at(0).checksum);
}

TEST(Saving, InAnyEncodingAndWithAnyLineEnds) {
  expect_same_as_clean(encodings_of(clean_table));
  EXPECT_THAT(table_sweep(in_latin1(clean_table)).plan().warnings, has_warning("'encoding'"));
  EXPECT_EQ(table_sweep(in_latin1(clean_table), "encoding = 'cp1251'").plan().body_names[1],
            "Hйnon");
}

TEST(Saving, WithAnyDelimiterAndDecimalMark) {
  const auto with = [](const std::string& delimiter) {
    return replaced(clean_table, ",", delimiter);
  };
  expect_same_as_clean(
      {with(";"), with("\t"), with("   "), with(" , "), with("\t\t"), with(" | "),
       "sep=;\n" + with(";"), replaced(clean_table, "\n", ",\n"), replaced(with(";"), ".", ","),
       replaced(with("\t"), ".", ","), replaced(with(" "), ".", ","),
       "\"" + replaced(replaced(with("\";\""), ".", ","), "\n", "\"\n\"") + "\"",
       replaced(replaced(with(";"), ".", ","), "1234", "1.234"),
       replaced(clean_table, "1234.5", "\"1,234.5\""), replaced(clean_table, "e-4", "D-04"),
       replaced(clean_table, "-", "\u2212")});
}

TEST(Saving, WithTitlesCommentsAndEmptyRows) {
  expect_same_as_clean(
      {"Planets, as of 2024\n\n" + clean_table,
       "Planets,,,,,,,\nEpoch,2451545,,,,,,\n,,,,,,,\n" + clean_table + ",,,,,,,\n",
       "# 1,2,3\n% made by a script\n" + header_row + "\n# the star\n" + data_rows,
       "# " + replaced(clean_table, ",", " "), "#" + clean_table,
       header_row + "-,Msun,au,au,au,au/d,au/d,au/d\n" + data_rows,
       header_row + "-----------\n" + data_rows + header_row,
       replaced(clean_table, "0625", "0625 # fast, too"), clean_table + "Source: a paper\n"});
}

TEST(Saving, WithAnySpellingOrderAndUnrelatedColumns) {
  expect_same_as_clean(
      {"Body,Mass,X,Y,Z,V_x,V_y,V_z\n" + data_rows,
       "name,M/Msun,x (AU),y [au],z_au,vx [au/day],vy_au_per_day,vz (au d^-1)\n" + data_rows,
       "name m x [au] y [au] z [au] vx vy vz\n" + replaced(data_rows, ",", " "),
       ",vz,vy,vx,z,y,x,m,name,note\n0,0,0,0,0,0,0,1,Sun\n"
       "1,-.0625,.75,+.5,.125,1234.5,-1.25,2.5E-4,\" Hénon\",\"two\nlines, \"\"quoted\"\"\"\n"});
}

TEST(Saving, WhatIsAmbiguousNamesTheKeyThatSettlesIt) {
  EXPECT_REFUSED(table_sweep(data_rows), "t.csv:1: the table has no header");
  EXPECT_TRUE(same_bodies(
      table_sweep(data_rows, "columns = ['name', 'm', 'x', 'y', 'z', 'vx', 'vy', 'vz']"),
      table_sweep(clean_table)));
  const std::string grouped = "m;x;y;vx;vy\n1;1,234;0;0;0\n";
  EXPECT_REFUSED(table_sweep(grouped), "'decimal'");
  EXPECT_REFUSED(table_sweep("m;x;y;vx;vy\n0,5;1.234;0;0;0\n"), "'decimal'");
  EXPECT_EQ(state_of(table_sweep(grouped, "decimal = ','"), 0).position[0], 1.234);
  EXPECT_EQ(state_of(table_sweep(grouped, "decimal = '.'"), 0).position[0], 1234);
  const std::string gap = replaced(clean_table, "0.125", "");
  EXPECT_REFUSED(table_sweep(gap), "t.csv:3: the cell of column 'z' is empty");
  EXPECT_TRUE(same_bodies(table_sweep(gap, "fill = { z = 0.125 }"), table_sweep(clean_table)));
}

TEST(Saving, DamageIsRefusedAtItsLine) {
  EXPECT_REFUSED(table_sweep(replaced(clean_table, ",0.125", "")), "t.csv:3: this row has 7 cells");
  EXPECT_REFUSED(table_sweep(replaced(clean_table, "0.125", "0,125")),
                 "t.csv:3: this row has 9 cells");
  EXPECT_REFUSED(table_sweep(replaced(clean_table, "0.125", "NaN")), "'NaN' in column 'z'");
  EXPECT_REFUSED(table_sweep(replaced(clean_table, "Hénon", "\"Hénon")), "never closed");
  EXPECT_REFUSED(table_sweep(clean_table + "Total,1,1,1,1,1,1,1"),
                 "t.csv:4: the last row looks like");
  EXPECT_REFUSED(table_sweep("m,x,y,vx,vy\n1,0,0,0,0\n#DIV/0!,1,0,0,0"), "t.csv:3: '#DIV/0!'");
  EXPECT_REFUSED(table_sweep(clean_table + "comet\n" + data_rows),
                 "t.csv:4: this line among the rows");
  EXPECT_THAT(table_sweep(replaced(clean_table, "Hénon", "#2")).plan().warnings,
              has_warning("t.csv:3"));
  EXPECT_REFUSED(table_sweep(header_row), "no rows");
  EXPECT_REFUSED(table_sweep("PK\x03\x04"), "save it as CSV");
  EXPECT_REFUSED(table_sweep(clean_table + std::string(2 << 20, 'x')),
                 "t.csv:4: the line is longer");
}

TEST(Saving, AFilePastTheLimitIsRefusedUnread) {
  const Folder folder;
  folder.write("t.csv", "");
  std::filesystem::resize_file(folder / "t.csv", std::uintmax_t{3} << 30);  // Sparse.
  EXPECT_REFUSED(Sweep::from_text("system.bodies = 't.csv'", folder / "run.toml"),
                 "limit of 2048 MiB");
}

TEST(Saving, RunFilesFromWindowsWork) {
  const std::string text =
      "[system]\nbodies = 'data\\t.csv'\n[[body]]\nname = 'Hénon'\nx = 0.1" + one_step;
  const Folder folder;
  folder.write("data/t.csv", clean_table);
  const Sweep clean = Sweep::from_text(text, folder / "run.toml");
  EXPECT_EQ(state_of(clean, 1).position[0], 0.1);
  for (const std::string& bytes : encodings_of(text)) {
    folder.write("run.toml", bytes);
    EXPECT_TRUE(same_bodies(Sweep::from_file(folder / "run.toml"), clean));
  }
  EXPECT_TRUE(
      same_bodies(Sweep::from_text(replaced(text, " =", "\u00A0="), folder / "run.toml"), clean));
  EXPECT_REFUSED(Sweep::from_text(replaced(text, "'", "\""), folder / "run.toml"), "with '/'");
}

TEST(Saving, WithAHeaderThatIsDelimitedUnlikeItsRows) {
  const std::string spaced = replaced(data_rows, ",", " ");
  expect_same_as_clean({"# " + replaced(header_row, ",", ", ") + spaced, header_row + spaced,
                        "# name; m [Msun]; x [au]; y; z; vx; vy; vz\n" + spaced,
                        "# Columns: " + replaced(header_row, ",", " ") + spaced,
                        "% " + replaced(header_row, ",", " ") + data_rows});
}

TEST(Saving, WhatIsNotTextIsCalledBinary) {
  EXPECT_REFUSED(table_sweep(header_row + std::string(1, '\0') + data_rows),
                 "t.csv:2: this is a binary or damaged file");
  EXPECT_REFUSED(table_sweep("\x93NUMPY\x01"), "binary NumPy file");
}

TEST(Saving, ARunFileInShiftJisHasItsEncodingNamed) {
  // The second byte of this character is that of a backslash.
  EXPECT_REFUSED(sweep_of("[[body]]\nname = \"\x94\\x\""), "Shift-JIS");
}

}  // namespace
}  // namespace kickdrift::sweeps
