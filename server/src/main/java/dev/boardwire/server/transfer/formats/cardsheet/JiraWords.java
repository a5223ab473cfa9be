package dev.boardwire.server.transfer.formats.cardsheet;

import static java.util.stream.Collectors.toMap;

import com.google.common.base.Splitter;
import dev.boardwire.server.content.fields.FieldDefinitions;
import dev.boardwire.server.platform.Texts;
import java.util.Map;

/** Jira's headings and values in its main languages, and under its newer names. */
final class JiraWords {
  /** Each line has an English word, and then what else Jira writes for it. */
  private static final String LINES =
      """
      summary: zusammenfassung, résumé, resumen, resumo, riepilogo, samenvatting, podsumowanie, тема, 要約, 概要
      issue key: work item key, vorgangsschlüssel, clé de ticket, clé du ticket, clave de incidencia, chave da item, chave do item, chiave ticket, issuesleutel, klucz zgłoszenia, ключ проблемы, ключ задачи, 課題キー, 问题关键字
      issue id: work item id, vorgangs-id, id de ticket, id du ticket, id de la incidencia, id da item, id do item, id ticket, 課題id
      issue type: work type, work item type, vorgangstyp, type de ticket, tipo de incidencia, tipo de item, tipo ticket, issuetype, typ zgłoszenia, тип задачи, 課題タイプ, 问题类型
      status: état, estado, stato, статус, ステータス, 状态
      status category: statuskategorie, catégorie d'état, categoría de estado, categoria do status, categoria stato, ステータス カテゴリ
      description: beschreibung, descripción, descrição, descrizione, beschrijving, opis, описание, 説明, 描述
      priority: priorität, priorité, prioridad, prioridade, priorità, prioriteit, priorytet, приоритет, 優先度, 优先级
      assignee: bearbeiter, zugewiesene person, responsable, personne assignée, persona asignada, responsável, assegnatario, исполнитель, 担当者, 经办人
      labels: stichwörter, étiquettes, etiquetas, categorias, rótulos, etichette, etykiety, метки, ラベル, 标签
      created: erstellt, création, créé, creada, creado, criado, creato, creati, aangemaakt, utworzono, создано, 作成日, 创建日期
      updated: aktualisiert, mise à jour, actualizada, actualizado, atualizado, atualizado(a), aggiornato, bijgewerkt, обновлено, 更新日
      due date: fälligkeitsdatum, date d'échéance, échéance, fecha de vencimiento, fecha de entrega, data limite, data de entrega, data di scadenza, срок исполнения, 期限, 到期日
      project name: space name, projektname, nom du projet, nombre del proyecto, nome do projeto, nome progetto, название проекта, プロジェクト名
      comment: kommentar, commentaire, comentario, comentar, comentário, commento, комментарий, コメント
      attachment: anhang, pièce jointe, adjunto, anexo, allegato, вложение, 添付ファイル
      parent: übergeordnet, principal, pai, 親
      inward issue link (blocks): inward work item link (blocks), eingehende vorgangsverknüpfung (blocks), lien du ticket entrant (blocks), enlace a incidencia entrante (blocks)
      outward issue link (blocks): outward work item link (blocks), ausgehende vorgangsverknüpfung (blocks), lien du ticket sortant (blocks), enlace a incidencia saliente (blocks)
      custom field: benutzerdefiniertes feld, benutzerdefinierte felder, champs personnalisés, champ personnalisé, campo personalizado, campo personalizzato, пользовательское поле, カスタム フィールド
      epic: épica, épico, épique, эпик, エピック
      to do: zu erledigen, aufgaben, à faire, a faire, por hacer, tareas por hacer, itens pendentes, a fazer, da completare, к выполнению
      in progress: in arbeit, en cours, en curso, em andamento, in corso, в работе, 進行中
      done: fertig, erledigt, terminé, terminé(e), listo, finalizada, itens concluídos, concluído, completato, готово, 完了
      high: hoch, élevée, haute, alta
      medium: mittel, moyenne, media, média
      low: niedrig, gering, basse, faible, baja, baixa, bassa
      """;

  private static final Map<String, String> ENGLISH =
      LINES
          .lines()
          .map(line -> line.split(": ", 2))
          .flatMap(
              parts ->
                  Splitter.on(", ")
                      .splitToStream(parts[1])
                      .map(
                          word ->
                              Map.entry(
                                  FieldDefinitions.keyOf(word), FieldDefinitions.keyOf(parts[0]))))
          .distinct()
          .collect(toMap(Map.Entry::getKey, Map.Entry::getValue));

  private JiraWords() {}

  /** Returns a heading or a value in the form of a key, and in English if it is one of Jira's. */
  static String keyOf(String word) {
    String key = FieldDefinitions.keyOf(Texts.cut(word, 200));
    return ENGLISH.getOrDefault(key, key);
  }
}
