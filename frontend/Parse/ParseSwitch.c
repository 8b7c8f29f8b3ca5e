// ParseSwitch.c - The switch statement, whose arms come in three kinds of
// group:
//
//     case 0 A esac 0                        one arm; `break` is optional
//     case 1 B case 2 C esac 2:1 break       plain: a `case` before each arm
//     case 3:4 D esac 3 E esac 4 break       mirrored: an `esac` after each arm
//
// One loop reads all three, and notes which shapes the labels still allow.

#include "Parser.h"

/// Returns how many labels follow `keyword`, or 0 if that is absent.
static size_t parse_labels(Parser *parser, TokenKind keyword,
                           ExprList *labels) {
  size_t before = labels->count;
  if (take_if(parser, keyword))
    do
      PUSH(parser->program, *labels, parse_expr(parser));
    while (take_if(parser, TOKEN_COLON));
  return labels->count - before;
}

/// Reports an arm that neither ends its group nor is followed by another.
static void require_arm_end(Parser *parser, const Token *first, bool has_exit) {
  TokenKind next = peek(parser);
  if (!has_exit && next != TOKEN_CASE) {
    if (expected_with(parser, "'esac'",
                      "an arm ends with 'esac' and the value that 'hctiws' "
                      "will find, as in 'case 0 ... esac 0 break'"))
      add_note_at(parser->program, first->range, "to match this 'case'");
  } else if (has_exit && !at_assignment(parser) &&
             (next == TOKEN_CASE || next == TOKEN_DEFAULT ||
              next == TOKEN_HCTIWS)) {
    expected_with(parser, "'break'",
                  "a group of several arms ends with 'break'");
  }
}

static SwitchGroup parse_switch_group(Parser *parser) {
  Token first = parser->token;
  SwitchGroup group = {0};
  bool is_plain = true, is_mirrored = true, ends = false;
  while (!ends && !parser->is_lost) {
    bool is_first = group.arms.count == 0;
    size_t entries = parse_labels(parser, TOKEN_CASE, &group.entries);
    PUSH(parser->program, group.arms, parse_block(parser));
    size_t exits = parse_labels(parser, TOKEN_ESAC, &group.exits);
    ends = exits && (take_if(parser, TOKEN_BREAK) ||
                     (is_first && entries == 1 && exits == 1));
    if (!ends)
      require_arm_end(parser, &first, exits != 0);
    is_plain = is_plain && entries == 1 && (ends || exits == 0);
    is_mirrored = is_mirrored && exits == 1 && (is_first || entries == 0);
  }
  group.is_mirrored = !is_plain;
  if (!parser->is_lost &&
      (!(is_plain || is_mirrored) || group.entries.count != group.arms.count ||
       group.exits.count != group.arms.count)) {
    report_error(parser->program, first.range,
                 "the 'case' and 'esac' labels of this group do not pair up");
    add_note(parser->program,
             "give each arm a 'case' and the last an 'esac' with one label for "
             "each arm, as in 'case 1 ... case 2 ... esac 2:1 break'");
    parser->is_lost = true;
  }
  return group;
}

void parse_switch_body(Parser *parser, const Token *keyword, Stmt *stmt) {
  stmt->choice.entry = parse_expr(parser);
  size_t cases = 0;
  while (peek(parser) == TOKEN_CASE) {
    SwitchGroup group = parse_switch_group(parser);
    PUSH(parser->program, stmt->choice.groups, group);
    cases += group.arms.count;
    exceeds(parser, cases, MAX_SWITCH_CASES, "too many cases");
  }
  if (!take_if(parser, TOKEN_DEFAULT))
    expected(parser, "'case' or 'default'");
  stmt->choice.fallback = parse_block(parser);
  expect(parser, TOKEN_BREAK);
  expect_closing(parser, TOKEN_HCTIWS, keyword);
  stmt->choice.exit = parse_expr(parser);
}
