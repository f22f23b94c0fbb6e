#include "fs/export/schema.h"

#include <algorithm>
#include <filesystem>

#include "devices/base/strings.h"
#include "fs/export/sql_names.h"

namespace legacyfs {
namespace {

using cobol::DataItem;

SqlColumn::Type sql_type_of(const DataItem& field, const cobol::ValueCodec& codec) {
  constexpr size_t sure_digits = 18;
  const cobol::Picture& picture = field.picture;
  if (picture.is_float()) return SqlColumn::Type::real;
  if (codec.gives_text(picture) || picture.scale > 0) return SqlColumn::Type::text;
  // Other programs may have put decimals into an edited field.
  if (picture.usage == cobol::Usage::edited && picture.digits <= sure_digits)
    return SqlColumn::Type::integer_or_text;
  const auto zeros = static_cast<size_t>(-picture.scale);
  if (picture.is_binary() && zeros == 0)
    return field.size < 8 || picture.is_signed ? SqlColumn::Type::integer
                                               : SqlColumn::Type::integer_or_text;
  if (picture.digits + zeros > sure_digits) return SqlColumn::Type::text;
  const size_t room = picture.usage == cobol::Usage::zoned
                          ? picture.digits
                          : field.size * (picture.is_binary() ? 3 : 2);
  return room + zeros - (picture.usage == cobol::Usage::packed ? 1 : 0) <= sure_digits
             ? SqlColumn::Type::integer
             : SqlColumn::Type::integer_or_text;
}

class SchemaBuilder {
 public:
  SchemaBuilder(Schema& schema, const cobol::Layout& layout) : schema_(schema), layout_(layout) {}

  void add_type(const DataItem& type, std::span<const KeyLayout> keys) {
    const std::string name = type.name.empty()
                                 ? std::filesystem::path(layout_.copybook().path()).stem().string()
                                 : type.name;
    const size_t index = schema_.tables.size();
    SqlNames columns;
    Contents contents = add_table(
        type,
        {.name = table_names_.take(name), .columns = {{"record_number", SqlColumn::Type::integer}}},
        columns);
    for (size_t i = 0; i < keys.size(); ++i)
      add_key(schema_.tables[index], contents, keys[i], i, columns);
  }

 private:
  struct Member {
    const DataItem* item;
    std::string_view group;  // the nearest that has a name
  };
  struct Contents {
    std::vector<Member> fields;
    std::vector<const DataItem*> tables;
  };

  static void gather(const DataItem& group, std::string_view name, Contents& contents) {
    for (const DataItem& item : group.children) {
      if (item.is_hidden || (item.name.empty() && !item.is_group())) continue;
      if (item.occurs) {
        contents.tables.push_back(&item);
      } else if (item.is_group()) {
        gather(item, item.name.empty() ? name : item.name, contents);
      } else {
        contents.fields.push_back({&item, name});
      }
    }
  }

  // Fields that share a name get that of their group in front.
  Contents add_table(const DataItem& item, SqlTable table, SqlNames& names) {
    Contents contents;
    item.is_group() ? gather(item, "", contents) : contents.fields.push_back({&item, ""});
    for (SqlColumn& column : table.columns) column.name = names.take(column.name);
    std::map<std::string_view, size_t> uses;
    for (const Member& field : contents.fields) ++uses[field.item->name];
    const SqlTable model = table;
    for (const auto& [field, group] : contents.fields) {
      schema_.column_of[field] = table.columns.size();
      const std::string name =
          uses[field->name] > 1 ? fmt::format("{}-{}", group, field->name) : field->name;
      table.columns.push_back({names.take(name), sql_type_of(*field, layout_.codec())});
    }
    const size_t index = schema_.table_of[&item] = schema_.tables.size();
    schema_.tables.push_back(std::move(table));
    for (const DataItem* inner : contents.tables) {
      SqlTable child{table_names_.take(model.name + "_" + inner->name), model.columns,
                     model.subscripts + 1, index};
      child.columns.push_back({inner->name + "-index", SqlColumn::Type::integer});
      SqlNames inner_names;
      add_table(*inner, std::move(child), inner_names);
    }
    return contents;
  }

  // Adds the columns of the fields that make up `part`. False if there are none such.
  bool find_columns(const SqlTable& table, const Contents& contents, Field part,
                    std::vector<std::string>& columns) const {
    const auto moves_it = [&](const DataItem* own) {
      return own->offset < part.offset && varies(*own);
    };
    size_t at = part.offset;
    for (const auto& [field, group] : contents.fields) {
      if (field->offset != at || at + field->size > part.end()) continue;
      columns.push_back(table.columns[schema_.column_of.at(field)].name);
      at += field->size;
    }
    return at == part.end() && std::ranges::none_of(contents.tables, moves_it);
  }

  void add_key(SqlTable& table, const Contents& contents, const KeyLayout& key, size_t number,
               SqlNames& names) const {
    if (key.parts.empty()) return;
    std::vector<std::string> columns;
    if (!std::ranges::all_of(key.parts, [&](const KeyPart& part) {
          return find_columns(table, contents, part.place, columns);
        })) {
      table.key_columns.emplace_back(key, table.columns.size());
      columns = {names.take(number == 0 ? "record_key" : fmt::format("record_key_{}", number))};
      table.columns.push_back({columns.front(), SqlColumn::Type::text});
    }
    table.indexes.push_back(std::move(columns));
  }

  static bool varies(const DataItem& item) {
    return item.counted_by || std::ranges::any_of(item.children, varies);
  }

  Schema& schema_;
  const cobol::Layout& layout_;
  SqlNames table_names_;
};

std::string primary_key_of(const SqlTable& table) {
  std::vector<std::string> names;
  for (size_t i = 0; i <= table.subscripts; ++i) names.push_back(table.columns[i].name);
  return sql_list(names);
}

}  // namespace

Schema::Schema(const cobol::Layout& layout, const FileInfo& file) {
  std::vector<KeyLayout> keys = {file.key ? KeyLayout{{{*file.key}}}
                                          : file.split_key.value_or(KeyLayout())};
  for (size_t i = 0; i < file.alternate_keys.size(); ++i) keys.push_back(file.alternate_layout(i));
  SchemaBuilder builder(*this, layout);
  for (const DataItem& type : layout.types()) builder.add_type(type, keys);
}

// A column without a type keeps each value as it is given.
std::string Schema::table_statements() const {
  constexpr std::string_view type_names[] = {" TEXT", " INTEGER", " REAL", ""};
  std::string sql = fmt::format("PRAGMA user_version = {};\n", version);
  for (const SqlTable& table : tables) {
    sql += fmt::format("CREATE TABLE {} (\n", sql_quoted(table.name));
    for (const SqlColumn& column : table.columns)
      sql += fmt::format("  {}{},\n", sql_quoted(column.name),
                         type_names[static_cast<size_t>(column.type)]);
    sql += fmt::format("  PRIMARY KEY ({})", primary_key_of(table));
    if (table.parent) {
      const SqlTable& parent = tables[*table.parent];
      sql += fmt::format(",\n  FOREIGN KEY ({0}) REFERENCES {1} ({0})", primary_key_of(parent),
                         sql_quoted(parent.name));
    }
    sql += table.parent ? "\n) WITHOUT ROWID;\n" : "\n);\n";
  }
  return sql;
}

// No table's name has a blank, so these cannot clash with one.
std::string Schema::index_statements() const {
  std::string sql;
  for (const SqlTable& table : tables) {
    for (size_t i = 0; i < table.indexes.size(); ++i) {
      sql += fmt::format("CREATE INDEX {} ON {} ({});\n",
                         sql_quoted(fmt::format("{} key {}", table.name, i)),
                         sql_quoted(table.name), sql_list(table.indexes[i]));
    }
  }
  return sql;
}

}  // namespace legacyfs
